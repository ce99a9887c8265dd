import java.io.IOException;
import java.util.*;

/** cs320-stack, as a student might hand it in: it reads a program and prints the trace. */
public class Main {
    static final Deque<Long> stack = new ArrayDeque<>();
    static final Deque<Parser.Command> pending = new ArrayDeque<>();
    static final Map<String, Object> names = new HashMap<>();

    static void panic() {
        System.out.println("panic");
        System.exit(1);
    }

    static long pop() {
        if (stack.isEmpty()) panic();
        return stack.pop();
    }

    static void push(long number) { stack.push(number << 1 >> 1); }

    static void runNext(List<Parser.Command> commands) {
        for (int index = commands.size() - 1; index >= 0; index--) pending.push(commands.get(index));
    }

    static void step(Parser.Command command) {
        long x, y;
        switch (command.word) {
            case "drop": pop(); break;
            case "dup": x = pop(); push(x); push(x); break;
            case "swap": x = pop(); y = pop(); push(x); push(y); break;
            case ".": System.out.println(pop()); break;
            case "+": push(pop() + pop()); break;
            case "-": push(pop() - pop()); break;
            case "*": push(pop() * pop()); break;
            case "/": x = pop(); y = pop(); if (y == 0) panic(); push(x / y); break;
            case "<": push(pop() < pop() ? 1 : 0); break;
            case "=": push(pop() == pop() ? 1 : 0); break;
            case "|>": names.put(command.name, pop()); break;
            case "def": names.put(command.name, command); break;
            case "?": if (pop() != 0) runNext(command.body); break;
            case "#":
                if (!(names.get(command.name) instanceof Parser.Command)) panic();
                runNext(((Parser.Command) names.get(command.name)).body);
                break;
            default:
                if (Character.isDigit(command.word.charAt(0))) push(Long.parseLong(command.word));
                else if (names.get(command.word) instanceof Long) push((Long) names.get(command.word));
                else panic();
        }
    }

    public static void main(String[] arguments) throws IOException {
        try {
            runNext(new Parser(new String(System.in.readAllBytes())).block(""));
        } catch (Parser.ParseError error) {
            System.err.println("this is not a program");
            System.exit(1);
        }
        while (!pending.isEmpty()) step(pending.pop());
    }
}
