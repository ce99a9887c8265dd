import java.math.BigInteger;
import java.util.*;
import java.util.regex.*;

/** The parser of cs320-stack. */
class Parser {
    static class ParseError extends Exception {}

    static class Command {
        String word, name;
        List<Command> body;
    }

    private static final Pattern TOKEN =
        Pattern.compile("\\G[ \\t\\n\\r\\f]*(drop|swap|dup|def|\\|>|[-.+*/<=#?;]|[A-Z]+|[0-9]+|\\z)");
    private final Matcher tokens;

    Parser(String text) { tokens = TOKEN.matcher(text); }

    private String token() throws ParseError {
        if (!tokens.find()) throw new ParseError();
        String token = tokens.group(1);
        if (token.matches("[0-9]+") && new BigInteger(token).bitLength() > 62) throw new ParseError();
        return token;
    }

    List<Command> block(String end) throws ParseError {
        List<Command> commands = new ArrayList<>();
        for (String word = token(); !word.equals(end); word = token()) {
            if (word.isEmpty() || word.equals(";")) throw new ParseError();
            Command command = new Command();
            command.word = word;
            if (word.equals("|>") || word.equals("#") || word.equals("def")) {
                command.name = token();
                if (!command.name.matches("[A-Z]+")) throw new ParseError();
            }
            if (word.equals("?") || word.equals("def")) command.body = block(";");
            commands.add(command);
        }
        return commands;
    }
}
