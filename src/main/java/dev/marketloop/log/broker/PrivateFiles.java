package dev.marketloop.log.broker;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;

/** Keeps a home's files from the machine's other users. */
public final class PrivateFiles {
    private PrivateFiles() {}

    /** Makes the folder if need be, and closes it to all but its owner. */
    public static Path folder(Path folder) throws IOException {
        Files.createDirectories(folder);
        try {
            Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
        } catch (UnsupportedOperationException | FileSystemException e) {
            // The disk has no such rights, or the folder is another user's, who has chosen to share it.
        }
        return folder;
    }

    /** The file appears whole. A temporary file can be read by its owner alone, from its first moment. */
    public static void write(Path file, String text) throws IOException {
        Path draft = Files.createTempFile(file.toAbsolutePath().resolveSibling(""), "draft", null);
        try {
            Files.move(Files.writeString(draft, text), file, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(draft);
        }
    }
}
