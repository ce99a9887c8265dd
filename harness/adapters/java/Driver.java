package rulebench;

import java.io.*;
import java.lang.reflect.*;
import java.nio.charset.StandardCharsets;
import java.nio.file.*;
import java.util.*;

/** Runs every program in one JVM, each as if it had its own. */
public final class Driver {
    private static final Path PROGRAM = Paths.get("tmp/program").toAbsolutePath(), OUTPUT = Paths.get("tmp/output");
    private static final String ENTRY = setting("entry");
    /** As much as a native program's main thread gets. */
    private static final long STACK_BYTES = 8 << 20;

    /** What the submission gets for FileDescriptor.in and FileDescriptor.out. */
    public static FileDescriptor in, out;
    private static PrintStream printed;
    /** The answer to the program that is running, once it has ended. Nothing later changes it. */
    private static volatile String answer;

    private static final class Exit extends Error {}

    /** What the submission gets for System.exit. */
    public static void exit(int status) {
        end(status);
        throw new Exit();
    }

    static String setting(String name) {
        try {
            return Files.readString(Paths.get("rulebench/settings", name)).trim();
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
    }

    private static synchronized void end(int status) {
        if (answer != null) return;
        try {
            printed.flush();
            String text = new String(Files.readAllBytes(OUTPUT), StandardCharsets.UTF_8);
            List<String> lines = new ArrayList<>(List.of(text.split("\r?\n", -1)));
            if (text.isEmpty() || text.endsWith("\n")) lines.remove(lines.size() - 1);
            lines.replaceAll(Driver::quote);
            String ending = status == 0 ? "ok" : text.isEmpty() ? "parse-error" : "error";
            answer = "{\"status\":\"" + ending + "\",\"output\":[" + String.join(",", lines) + "]}";
        } catch (IOException error) {
            raised(error);
        }
    }

    private static synchronized void raised(Throwable error) {
        error = cause(error);
        for (Class<?> kind = error.getClass(); kind != null; kind = kind.getSuperclass()) {
            if (List.of(setting("rejects").split("\\s+")).contains(kind.getSimpleName())) end(1);
        }
        if (answer == null) answer = "{\"status\":\"crash\",\"message\":" + quote(describe(error)) + "}";
    }

    private static Throwable cause(Throwable error) {
        boolean isWrapper = error instanceof InvocationTargetException || error instanceof ExceptionInInitializerError;
        return isWrapper && error.getCause() != null ? cause(error.getCause()) : error;
    }

    /** The exception, and the last place in the submission that it passed through. */
    private static String describe(Throwable error) {
        String said = error.toString().substring(0, Math.min(2000, error.toString().length()));
        for (StackTraceElement frame : error.getStackTrace()) {
            if (frame.getModuleName() == null && !frame.getClassName().startsWith("rulebench.")) {
                return "line " + frame.getLineNumber() + " of " + frame.getFileName() + " raised " + said;
            }
        }
        return "uncaught exception " + said;
    }

    private static Method entryOf(Class<?> owner) throws NoSuchMethodException {
        Method entry;
        try {
            entry = owner.getDeclaredMethod(ENTRY, ENTRY.equals("main") ? String[].class : String.class);
        } catch (NoSuchMethodException absent) {
            if (!ENTRY.equals("main")) throw absent;
            entry = owner.getDeclaredMethod(ENTRY);
        }
        entry.setAccessible(true);
        return entry;
    }

    private static void call(String owner, String[] arguments, String program) throws ReflectiveOperationException {
        Method entry = entryOf(new FreshClasses().loadClass(owner));
        Object receiver = null;
        if (!Modifier.isStatic(entry.getModifiers())) {
            Constructor<?> constructor = entry.getDeclaringClass().getDeclaredConstructor();
            constructor.setAccessible(true);
            receiver = constructor.newInstance();
        }
        if (ENTRY.equals("main")) {
            entry.invoke(receiver, entry.getParameterCount() == 0 ? new Object[0] : new Object[] {arguments.clone()});
            return;
        }
        Object result = entry.invoke(receiver, program);
        if (result instanceof Optional) result = ((Optional<?>) result).orElse(null);
        if (result instanceof Object[]) result = Arrays.asList((Object[]) result);
        if (result instanceof Iterable) ((Iterable<?>) result).forEach(printed::println);
        else if (result != null) printed.print(result);
        end(result == null ? 1 : 0);
    }

    private static String run(String owner, String[] arguments, String program) throws Exception {
        Files.writeString(PROGRAM, program);
        try (FileInputStream input = new FileInputStream(PROGRAM.toFile());
             FileOutputStream output = new FileOutputStream(OUTPUT.toFile())) {
            answer = null;
            in = input.getFD();
            out = output.getFD();
            printed = new PrintStream(new BufferedOutputStream(output), false, "UTF-8");
            System.setIn(new BufferedInputStream(input));
            System.setOut(ENTRY.equals("main") ? printed : new PrintStream(OutputStream.nullOutputStream()));
            Thread main = new Thread(null, () -> {
                try {
                    call(owner, arguments, program);
                } catch (Throwable error) {
                    raised(error);
                }
            }, "main", STACK_BYTES);
            main.start();
            main.join();
            // A program is over when its last thread is.
            Thread[] threads = new Thread[64];
            for (int index = Thread.enumerate(threads) - 1; index >= 0 && answer == null; index--) {
                if (threads[index] != Thread.currentThread() && !threads[index].isDaemon()) threads[index].join();
            }
            end(0);
            return answer;
        }
    }

    private static String quote(String text) {
        StringBuilder json = new StringBuilder("\"");
        for (char c : text.toCharArray()) {
            if (c < ' ' || c == '"' || c == '\\') json.append(String.format("\\u%04x", (int) c));
            else json.append(c);
        }
        return json.append('"').toString();
    }

    private static String programOf(String request) {
        StringBuilder program = new StringBuilder();
        for (int at = "{\"program\":\"".length(); request.charAt(at) != '"'; at++) {
            char c = request.charAt(at);
            if (c == '\\') {
                c = request.charAt(++at);
                int named = "nrtbf".indexOf(c);
                if (named >= 0) c = "\n\r\t\b\f".charAt(named);
                else if (c == 'u') c = (char) Integer.parseInt(request.substring(at + 1, (at += 4) + 1), 16);
            }
            program.append(c);
        }
        return program.toString();
    }

    private static FileDescriptor descriptor(int number) throws ReflectiveOperationException {
        Constructor<FileDescriptor> constructor = FileDescriptor.class.getDeclaredConstructor(int.class);
        constructor.setAccessible(true);
        return constructor.newInstance(number);
    }

    public static void main(String[] unused) throws Exception {
        String owner = setting("class"), words = setting("arguments");
        String[] arguments = words.isEmpty() ? new String[0] : words.split("\\s+");
        Arrays.setAll(arguments, index -> arguments[index].replace("{}", PROGRAM.toString()));
        try {
            // A program's own initialisers may read its input, so only a method's class is tried.
            entryOf(Class.forName(owner, !ENTRY.equals("main"), new FreshClasses()));
        } catch (NoSuchMethodException absent) {
            System.err.println("there is no method " + absent.getMessage());
            System.exit(1);
        } catch (Throwable error) {
            System.err.println(describe(cause(error)) + " while loading");
            System.exit(1);
        }
        Thread.setDefaultUncaughtExceptionHandler((thread, error) -> raised(error));
        BufferedReader requests = new BufferedReader(new InputStreamReader(new FileInputStream(descriptor(3)), StandardCharsets.UTF_8));
        PrintStream answers = new PrintStream(new BufferedOutputStream(new FileOutputStream(descriptor(4))), true, "UTF-8");
        answers.println("ready");
        for (String request; (request = requests.readLine()) != null; ) {
            answers.println(run(owner, arguments, programOf(request)));
        }
        System.exit(0);
    }
}
