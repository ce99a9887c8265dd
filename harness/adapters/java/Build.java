package rulebench;

import com.sun.source.tree.*;
import com.sun.source.util.*;
import java.io.*;
import java.nio.charset.StandardCharsets;
import java.nio.file.*;
import java.util.*;
import java.util.stream.*;
import javax.tools.*;

/**
 * Compiles the entry's file and the files whose classes it needs, so that drafts and tests do no
 * harm. A file's name need not be that of its public class, as platforms rename files.
 */
public final class Build {
    static final class Source extends SimpleJavaFileObject {
        final Path path;
        final Set<String> classes = new HashSet<>(), mentioned = new HashSet<>();
        String prefix = "", entryClass;

        Source(Path path) {
            super(path.toUri(), Kind.SOURCE);
            this.path = path;
        }

        @Override public String getName() { return path.toString(); }

        @Override public boolean isNameCompatible(String name, Kind kind) {
            return kind == Kind.SOURCE && !name.endsWith("-info");
        }

        @Override public CharSequence getCharContent(boolean ignoresErrors) throws IOException {
            return new String(Files.readAllBytes(path), StandardCharsets.UTF_8);
        }
    }

    /** Notes what a file declares and mentions. */
    static final class Reader extends TreeScanner<Void, String> {
        final Source source;
        final String entry = Driver.setting("entry");

        Reader(Source source) { this.source = source; }

        @Override public Void visitClass(ClassTree tree, String outer) {
            if (outer == null) source.classes.add(tree.getSimpleName().toString());
            return super.visitClass(tree, (outer == null ? source.prefix : outer + "$") + tree.getSimpleName());
        }

        @Override public Void visitMethod(MethodTree tree, String owner) {
            boolean isEntry = tree.getName().contentEquals(entry) && tree.getBody() != null;
            if (isEntry && (source.entryClass == null || owner.length() < source.entryClass.length() && source.entryClass.contains("$"))) {
                source.entryClass = owner;
            }
            return super.visitMethod(tree, owner);
        }

        @Override public Void visitIdentifier(IdentifierTree tree, String owner) {
            source.mentioned.add(tree.getName().toString());
            return null;
        }

        @Override public Void visitMemberSelect(MemberSelectTree tree, String owner) {
            source.mentioned.add(tree.getIdentifier().toString());
            return super.visitMemberSelect(tree, owner);
        }
    }

    static List<Path> files(String extension) throws IOException {
        try (Stream<Path> all = Files.walk(Paths.get("submission"))) {
            return all.filter(path -> path.toString().toLowerCase().endsWith(extension) && Files.isRegularFile(path))
                .sorted().collect(Collectors.toList());
        }
    }

    /** The entry's file and, of the files that declare one class, the nearest to it. */
    static List<Source> needed(Source entry, List<Source> all) {
        Path home = entry.path.getParent();
        List<Source> others = new ArrayList<>(all), needed = new ArrayList<>(List.of(entry));
        others.sort(Comparator.comparing((Source it) -> it.path.getParent().equals(home) ? 0 : home.relativize(it.path).getNameCount())
            .thenComparing(it -> !it.classes.contains(it.path.getFileName().toString().replace(".java", ""))));
        for (int next = 0; next < needed.size(); next++) {
            for (Source other : others) {
                boolean isDeclared = needed.stream().anyMatch(it -> it.prefix.equals(other.prefix) && !Collections.disjoint(it.classes, other.classes));
                if (!isDeclared && !Collections.disjoint(needed.get(next).mentioned, other.classes)) needed.add(other);
            }
        }
        return needed;
    }

    public static void main(String[] arguments) throws IOException {
        JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
        Source entry = new Source(Paths.get(System.getenv("RULEBENCH_ENTRY")));
        List<Source> all = new ArrayList<>(List.of(entry));
        for (Path path : files(".java")) if (!path.equals(entry.path)) all.add(new Source(path));

        JavacTask parsing = (JavacTask) compiler.getTask(null, null, ignored -> {}, List.of("-proc:none"), null, all);
        Iterator<Source> parsed = all.iterator();
        for (CompilationUnitTree unit : parsing.parse()) {
            Source source = parsed.next();
            if (unit.getPackageName() != null) source.prefix = unit.getPackageName() + ".";
            new Reader(source).scan(unit, null);
        }

        Files.createDirectories(Paths.get("classes"));
        String jars = files(".jar").stream().map(jar -> File.pathSeparator + jar).collect(Collectors.joining());
        List<String> options = List.of("-d", "classes", "-cp", "classes" + jars, "-proc:none", "-nowarn", "-XDstringConcat=inline");
        if (!compiler.getTask(null, null, null, options, null, needed(entry, all)).call()) System.exit(1);
        if (entry.entryClass == null) {
            System.err.println("no class in " + entry.path + " has a method `" + Driver.setting("entry") + "`");
            System.exit(1);
        }
        Files.writeString(Paths.get("rulebench/settings/class"), entry.entryClass);
    }
}
