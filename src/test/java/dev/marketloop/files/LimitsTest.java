package dev.marketloop.files;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.cli.Main;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Input past each stated limit is refused in a small heap. One child JVM tries them all. */
class LimitsTest {
    private static final String HEADER = "situation,alternative,chosen,price\n";

    @TempDir
    Path folder;

    private final Map<String, String> causes = new LinkedHashMap<>();

    /** Fits each study, and prints a line with its exit code and message. */
    public static void main(String[] studies) {
        for (String study : studies) {
            StringWriter said = new StringWriter();
            int code = Main.execute(new PrintWriter(said), new PrintWriter(said), "fit", study);
            System.out.println(code + " " + said.toString().replaceAll("\\s+", " "));
        }
    }

    @Test
    void eachIsRefusedIn256Megabytes() throws Exception {
        study("#".repeat(2 << 20), "at most 1 MiB");
        study("model: " + "[".repeat(500_000), "nested");
        study("model: [" + "a,".repeat(500_000) + "]", "values");
        study("model: [" + "[],".repeat(340_000) + "]", "values");
        study(
                IntStream.range(1, 12)
                        .mapToObj(k -> "k" + k + ": &k" + k + " [" + ("*k" + (k - 1) + ",").repeat(4) + "]\n")
                        .collect(Collectors.joining("", "k0: &k0 [a, a]\n", "")),
                "values");
        data("", "x", 300, "a line is at most 1 MiB");
        data(HEADER + "1,a,1,2\n1,\"b,0,3\n", "2,a,1,2\n", 4, "line 3: a line is at most 1 MiB");
        data("x,".repeat(10_000) + "x\n", "1,", 0, "at most 10,000 columns");
        data(HEADER, ",", 4, "line 2: a table has at most 10,000 columns");
        data("a,b,c,d,e,f,g,h\n", ".1,.1,.1,.1,.1,.1,.1,.1\n", 110, "does not fit in the heap");

        Path output = folder.resolve("output");
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx256m",
                "-XX:+UseParallelGC",
                "-cp",
                System.getProperty("java.class.path"),
                LimitsTest.class.getName()));
        command.addAll(causes.keySet());
        Process child = new ProcessBuilder(command)
                .redirectOutput(output.toFile())
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        try {
            assertThat(child.waitFor(3, TimeUnit.MINUTES)).isTrue();
        } finally {
            child.destroyForcibly();
        }
        assertThat(Files.readAllLines(output))
                .zipSatisfy(
                        List.copyOf(causes.values()),
                        (line, cause) -> assertThat(line).startsWith("2 ").contains(cause));
    }

    private void study(String text, String cause) throws IOException {
        causes.put(
                Files.writeString(folder.resolve(causes.size() + ".yaml"), text).toString(), cause);
    }

    /** Gzip members may follow each other, so a large file costs one member's packing. */
    private void data(String start, String repeated, int megabytes, String cause) throws IOException {
        String name = causes.size() + ".csv.gz";
        byte[] megabyte = zipped(repeated.repeat((1 << 20) / repeated.length()));
        try (OutputStream out = Files.newOutputStream(folder.resolve(name))) {
            out.write(zipped(start));
            for (int i = 0; i < megabytes; i++) {
                out.write(megabyte);
            }
        }
        study("{model: choice, data: {choices: " + name + "}, spec: {utility: [price]}}", cause);
    }

    private static byte[] zipped(String text) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(bytes)) {
            out.write(text.getBytes(StandardCharsets.UTF_8));
        }
        return bytes.toByteArray();
    }
}
