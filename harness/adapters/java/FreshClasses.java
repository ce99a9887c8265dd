package rulebench;

import java.io.*;
import java.net.*;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.*;
import java.util.*;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Loads the submission's classes anew, so that no static field carries from one program to the next.
 * Their uses of System.exit and of FileDescriptor.in and .out are turned to the driver's own.
 */
final class FreshClasses extends ClassLoader {
    private static final Set<String> DIVERTED =
        Set.of("java/lang/System.exit", "java/io/FileDescriptor.in", "java/io/FileDescriptor.out");
    private static final Map<String, byte[]> CODE = new ConcurrentHashMap<>();
    private static final ClassLoader LIBRARIES = libraries();

    FreshClasses() { super(LIBRARIES); }

    private static ClassLoader libraries() {
        try {
            List<URL> jars = new ArrayList<>();
            for (Path jar : Build.files(".jar")) jars.add(jar.toUri().toURL());
            return new URLClassLoader(jars.toArray(new URL[0]), Driver.class.getClassLoader());
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
    }

    @Override protected Class<?> findClass(String name) throws ClassNotFoundException {
        try {
            if (!CODE.containsKey(name)) {
                CODE.put(name, divert(Files.readAllBytes(Paths.get("classes", name.replace('.', '/') + ".class"))));
            }
            return defineClass(name, CODE.get(name), 0, CODE.get(name).length);
        } catch (IOException error) {
            throw new ClassNotFoundException(name);
        }
    }

    /** Adds the driver's class to the constant pool (JVMS 4.4), as the owner of each diverted member. */
    private static byte[] divert(byte[] code) throws IOException {
        ByteBuffer file = ByteBuffer.wrap(code);
        int count = file.getChar(8), end = 10;
        int[] starts = new int[count];
        for (int index = 1; index < count; index++) {
            int tag = code[end];
            starts[index] = end;
            switch (tag) {
                case 1: end += 3 + file.getChar(end + 1); break;
                case 5: case 6: end += 9; index++; break;
                case 7: case 8: case 16: case 19: case 20: end += 3; break;
                case 15: end += 4; break;
                default: end += 5;
            }
        }
        for (int start : starts) {
            if (start == 0 || (code[start] != 9 && code[start] != 10)) continue;
            StringJoiner member = new StringJoiner(".");
            for (int part : new int[] {start + 1, start + 3}) {
                int text = starts[file.getChar(starts[file.getChar(part)] + 1)];
                member.add(new String(code, text + 3, file.getChar(text + 1), StandardCharsets.UTF_8));
            }
            if (DIVERTED.contains(member.toString())) file.putChar(start + 1, (char) (count + 1));
        }
        file.putChar(8, (char) (count + 2));
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        DataOutputStream patched = new DataOutputStream(bytes);
        patched.write(code, 0, end);
        patched.writeByte(1);
        patched.writeUTF("rulebench/Driver");
        patched.writeByte(7);
        patched.writeShort(count);
        patched.write(code, end, code.length - end);
        return bytes.toByteArray();
    }
}
