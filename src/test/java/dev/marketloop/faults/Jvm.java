package dev.marketloop.faults;

import dev.marketloop.cli.Cli;
import dev.marketloop.cli.Main;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Starts Java processes as cheaply as it can, since a schedule starts several on a small machine. */
final class Jvm {
    static final Path FOLDER = Path.of("target", "faults").toAbsolutePath();

    private static final List<String> PATH =
            List.of(System.getProperty("java.class.path").split(File.pathSeparator));
    private static final List<String> JARS =
            PATH.stream().filter(entry -> entry.endsWith(".jar")).toList();
    private static final Path ARCHIVE = FOLDER.resolve(
            Integer.toHexString(Objects.hash(JARS, Runtime.version().toString())) + ".jsa");
    private static final List<String> JAVA = List.of(
            Shell.javaTool("java"),
            "-Dsun.misc.unsafe.memory.access=allow",
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-XX:-UsePerfData",
            "-Xlog:disable",
            "-Xms96m",
            "-Xmx384m");

    private Jvm() {}

    static Cli marketloop(Host host, Path folder, List<String> arguments) throws Exception {
        return marketloop(host, folder, List.of(), arguments);
    }

    static Cli marketloop(Host host, Path folder, List<String> options, List<String> arguments) throws Exception {
        return Cli.launch(Files.createDirectories(folder), command(host, options, Main.class.getName(), arguments));
    }

    static List<String> command(Host host, List<String> options, String main, List<String> arguments) throws Exception {
        // The product runs without the tests' classes, so that their logging settings cannot hide any noise.
        String path = path(!main.equals(Main.class.getName()));
        return Stream.of(
                        host.entry(),
                        JAVA,
                        options,
                        List.of("-XX:SharedArchiveFile=" + archive(), "-cp", path, main),
                        arguments)
                .flatMap(List::stream)
                .toList();
    }

    /** The archive holds only if its jars come first. */
    private static String path(boolean withTests) {
        return Stream.concat(
                        JARS.stream(),
                        PATH.stream()
                                .filter(entry ->
                                        !entry.endsWith(".jar") && (withTests || !entry.endsWith("test-classes"))))
                .collect(Collectors.joining(File.pathSeparator));
    }

    /** The libraries' classes that a run loads, and those of Akka's cluster, parsed and verified once for all processes. */
    private static synchronized Path archive() throws Exception {
        if (Files.exists(ARCHIVE)) {
            return ARCHIVE;
        }
        Path scratch = Files.createTempDirectory(Files.createDirectories(FOLDER), "archive");
        Path list = scratch.resolve("classes");
        Shell.run(Shell.words(
                JAVA,
                "-XX:DumpLoadedClassList=" + list,
                "-cp",
                path(false),
                Main.class.getName(),
                "run",
                "--port=0",
                "--home=" + scratch,
                "--set=simulation.ticks=10",
                "--set=questions=[]"));
        for (String jar : JARS) {
            if (jar.matches(".*akka-(remote|cluster|distributed|stream|protobuf)[^/]*")) {
                try (ZipFile zip = new ZipFile(jar)) {
                    List<String> names = zip.stream()
                            .map(ZipEntry::getName)
                            .filter(name -> name.endsWith(".class"))
                            .map(name -> name.replace(".class", ""))
                            .toList();
                    Files.write(list, names, StandardOpenOption.APPEND);
                }
            }
        }
        Path made = scratch.resolve("made.jsa");
        Shell.run(Shell.words(
                JAVA,
                "-Xmx1g",
                "-Xshare:dump",
                "-XX:SharedClassListFile=" + list,
                "-XX:SharedArchiveFile=" + made,
                "-cp",
                String.join(File.pathSeparator, JARS)));
        // Another lane may be making it too, so it appears whole or not at all.
        Files.move(made, ARCHIVE, StandardCopyOption.ATOMIC_MOVE);
        org.apache.commons.io.file.PathUtils.deleteDirectory(scratch);
        return ARCHIVE;
    }
}
