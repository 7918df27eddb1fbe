package dev.marketloop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Compiles and runs examples/ as a user would, with no test class or logging settings in reach. */
@org.junit.jupiter.api.Timeout(180)
class ExamplesTest {
    private static final String PRODUCT = Stream.of(
                    System.getProperty("java.class.path").split(File.pathSeparator, -1))
            .filter(entry -> entry.endsWith(".jar") || Files.exists(Path.of(entry, "dev/marketloop/Marketloop.class")))
            .collect(Collectors.joining(File.pathSeparator));

    @TempDir
    Path folder;

    private void compile(String example) throws IOException {
        List<String> arguments = new ArrayList<>(List.of("-proc:none", "-cp", PRODUCT, "-d", folder.toString()));
        try (Stream<Path> files = Files.list(Path.of("examples", example, "example"))) {
            files.forEach(file -> arguments.add(file.toString()));
        }
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments.toArray(String[]::new)))
                .isZero();
    }

    /** All that the program printed. */
    private String java(String... arguments) throws Exception {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                PRODUCT + File.pathSeparator + folder));
        command.addAll(List.of(arguments));
        Path out = folder.resolve("out.txt");
        Process process = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(out.toFile())
                .start();
        try {
            assertThat(process.waitFor()).as(Files.readString(out)).isZero();
            // Newer JDKs warn of what the libraries call.
            return Files.readString(out).replaceAll("(?m)^WARNING: .*\\R+", "");
        } finally {
            process.destroyForcibly();
        }
    }

    @Test
    @Tag("slow")
    void theTourPrintsOnlyItsOwnLines() throws Exception {
        compile("api");
        // Three of four buy the brand that is cheaper by 1, so the coefficient is -log 3.
        assertThat(java("example.Tour"))
                .matches(
                        "(?s)(tick \\d: \\S+\\R)+exit code 0\\RCONVERGED utility.price -1.09861\\d+\\R\\{.*\"answers\".*}\\R");
    }

    @Test
    void anOutsideModelWorksThroughTheCommands() throws Exception {
        compile("model");
        Path services = Path.of("META-INF/services/dev.marketloop.model.Model");
        Files.createDirectories(folder.resolve(services).getParent());
        Files.copy(Path.of("examples/model").resolve(services), folder.resolve(services));
        String main = "dev.marketloop.cli.Main";
        Files.writeString(folder.resolve("study.yaml"), java(main, "new", "spells"));
        Files.writeString(folder.resolve("spells.csv"), "length\n" + "1\n7\n".repeat(200));
        assertThat(java(main, "fit", "study.yaml", "--format", "csv")).contains(",rate,0.25,0.0125,");
        Matcher coverage = Pattern.compile("\"coverage\": ([\\d.]+)")
                .matcher(java(main, "montecarlo", "study.yaml", "--replications", "1000", "--json"));
        assertThat(coverage.find()).isTrue();
        assertThat(Double.parseDouble(coverage.group(1))).isCloseTo(0.95, within(3 * Math.sqrt(0.95 * 0.05 / 1000)));
    }

    @Test
    void theManualQuotesTheExamples() throws IOException {
        StringBuilder sources = new StringBuilder();
        try (Stream<Path> files = Files.walk(Path.of("examples"))) {
            for (Path file : files.filter(path -> path.toString().matches(".*\\.(java|py|R)"))
                    .toList()) {
                sources.append(Files.readString(file));
            }
        }
        assertThat(Pattern.compile("(?s)```(?:java|python|r)\\R(.*?)```")
                        .matcher(Files.readString(Path.of("docs/api.md")))
                        .results())
                .isNotEmpty()
                .allSatisfy(quote -> assertThat(sources.toString()).containsIgnoringWhitespaces(quote.group(1)));
    }
}
