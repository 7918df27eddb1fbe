package dev.marketloop.files;

import dev.marketloop.files.format.DataFile;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.apache.commons.io.FileUtils;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.input.CloseShieldInputStream;

/** Temporary copies of the pipes that a study names as data, since a pipe can be read only once. They are deleted on closing or exit. */
public final class Pipes implements AutoCloseable {
    private static final Path STANDARD_INPUT = Path.of("/dev/stdin");
    private static final int FILE_TYPE = 0xf000;
    private static final int FIFO = 0x1000;

    private final Map<Path, DataFile> copies = new HashMap<>();

    /** The file itself, or a pipe's copy. */
    synchronized DataFile file(Path path) {
        return path.equals(STANDARD_INPUT) || isPipe(path)
                ? copies.computeIfAbsent(path, Pipes::copy)
                : new DataFile(path);
    }

    private static boolean isPipe(Path path) {
        try {
            return !Files.isRegularFile(path) && ((int) Files.getAttribute(path, "unix:mode") & FILE_TYPE) == FIFO;
        } catch (IOException | UnsupportedOperationException e) {
            return false;
        }
    }

    private static DataFile copy(Path pipe) {
        boolean standard = pipe.equals(STANDARD_INPUT);
        String name = standard ? "standard input" : pipe.toString();
        // A pipe that never ends must not fill the disk.
        long most = 4 * Math.min(Runtime.getRuntime().maxMemory(), 1L << 40);
        try (InputStream in = standard ? CloseShieldInputStream.wrap(System.in) : Files.newInputStream(pipe)) {
            DataFile copy = new DataFile(Files.createTempFile("marketloop", null), name);
            copy.path().toFile().deleteOnExit();
            try (OutputStream out = Files.newOutputStream(copy.path())) {
                if (IOUtils.copyLarge(in, out, 0, most) == most) {
                    throw copy.tooLarge();
                }
            }
            return copy;
        } catch (IOException e) {
            throw new DataFile(pipe, name)
                    .refuse(
                            "it cannot be copied to the temporary folder (" + e + ")",
                            "Make room there, or save the table as a file");
        }
    }

    @Override
    public synchronized void close() {
        copies.values().forEach(copy -> FileUtils.deleteQuietly(copy.path().toFile()));
        copies.clear();
    }
}
