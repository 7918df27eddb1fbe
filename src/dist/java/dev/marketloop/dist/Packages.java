package dev.marketloop.dist;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.Base64;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;

/** Makes the Python wheel and the R source package from the archive, with no Python or R. It takes the build folder and the version. */
final class Packages {
    private Packages() {}

    public static void main(String[] arguments) throws IOException, NoSuchAlgorithmException {
        Path build = Path.of(arguments[0]);
        String version = arguments[1];
        Map<String, byte[]> runtime = runtime(build.resolve("marketloop-" + version + ".zip"));
        wheel(build.resolve("marketloop-" + version + "-py3-none-any.whl"), version, runtime);
        sourcePackage(build.resolve("marketloop_" + version + ".tar.gz"), version, runtime);
    }

    /** The launchers, the jar and the licences. Those are packed, as R takes no long paths. */
    private static Map<String, byte[]> runtime(Path archive) throws IOException {
        Map<String, byte[]> files = new TreeMap<>();
        Map<String, byte[]> licences = new TreeMap<>();
        try (ZipFile zip = new ZipFile(archive.toFile())) {
            for (ZipEntry entry : Collections.list(zip.entries())) {
                String name = entry.getName().substring(entry.getName().indexOf('/') + 1);
                if (!entry.isDirectory() && name.matches("marketloop(\\.cmd)?|LICENSE|NOTICE|lib/.*|licenses/.*")) {
                    (name.startsWith("licenses/") ? licences : files)
                            .put(name, zip.getInputStream(entry).readAllBytes());
                }
            }
        }
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        zip(packed, licences);
        files.put("licenses.zip", packed.toByteArray());
        return files;
    }

    private static void wheel(Path file, String version, Map<String, byte[]> runtime)
            throws IOException, NoSuchAlgorithmException {
        Map<String, byte[]> files = sources(Path.of("clients/python"), "marketloop/(\\w+\\.py|py\\.typed)");
        runtime.forEach((name, bytes) -> files.put("marketloop/runtime/" + name, bytes));
        String about = "marketloop-" + version + ".dist-info/";
        files.put(
                about + "METADATA",
                Files.readString(Path.of("clients/python/METADATA"))
                        .replace("VERSION", version)
                        .getBytes(UTF_8));
        files.put(
                about + "WHEEL",
                "Wheel-Version: 1.0\nGenerator: marketloop\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
                        .getBytes(UTF_8));
        files.put(
                about + "entry_points.txt",
                "[console_scripts]\nmarketloop = marketloop.__main__:main\n".getBytes(UTF_8));
        StringBuilder record = new StringBuilder();
        for (Map.Entry<String, byte[]> one : files.entrySet()) {
            String hash = Base64.getUrlEncoder()
                    .withoutPadding()
                    .encodeToString(MessageDigest.getInstance("SHA-256").digest(one.getValue()));
            record.append(one.getKey() + ",sha256=" + hash + "," + one.getValue().length + "\n");
        }
        files.put(about + "RECORD", (record + about + "RECORD,,\n").getBytes(UTF_8));
        zip(Files.newOutputStream(file), files);
    }

    private static void sourcePackage(Path file, String version, Map<String, byte[]> runtime) throws IOException {
        Map<String, byte[]> files = sources(Path.of("clients/r"), "NAMESPACE|(R|man|tests)/.*\\.Rd?");
        files.put(
                "DESCRIPTION",
                Files.readString(Path.of("clients/r/DESCRIPTION"))
                        .replaceFirst(
                                "(?m)^Version: .*",
                                "Version: " + version + "\nPackaged: " + LocalDate.now(ZoneOffset.UTC) + "; marketloop")
                        .getBytes(UTF_8));
        runtime.forEach((name, bytes) -> files.put("inst/runtime/" + name, bytes));
        try (var tar = new TarArchiveOutputStream(new GZIPOutputStream(Files.newOutputStream(file)))) {
            for (Map.Entry<String, byte[]> one : files.entrySet()) {
                TarArchiveEntry entry = new TarArchiveEntry("marketloop/" + one.getKey());
                entry.setSize(one.getValue().length);
                tar.putArchiveEntry(entry);
                tar.write(one.getValue());
                tar.closeArchiveEntry();
            }
        }
    }

    private static Map<String, byte[]> sources(Path folder, String pattern) throws IOException {
        Map<String, byte[]> files = new LinkedHashMap<>();
        try (Stream<Path> all = Files.walk(folder)) {
            for (Path file : all.sorted().toList()) {
                String name = folder.relativize(file).toString().replace('\\', '/');
                if (name.matches(pattern)) {
                    files.put(name, Files.readAllBytes(file));
                }
            }
        }
        return files;
    }

    private static void zip(OutputStream out, Map<String, byte[]> files) throws IOException {
        try (ZipOutputStream zip = new ZipOutputStream(out)) {
            for (Map.Entry<String, byte[]> one : files.entrySet()) {
                zip.putNextEntry(new ZipEntry(one.getKey()));
                zip.write(one.getValue());
            }
        }
    }
}
