package dev.marketloop.runtime;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.UUID;

/**
 * Tells the tables that marketloop wrote from a user's. A CSV file has no place for a mark, so a hidden receipt beside it holds its
 * hash. A file that has been edited since is the user's.
 */
public final class OwnFiles {
    private OwnFiles() {}

    /** Whether writing here would lose nothing of the user's. */
    public static boolean mayReplace(Path file) throws IOException {
        if (!Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
            return true;
        }
        return Files.isRegularFile(file)
                && (Files.size(file) == 0
                        || (Files.isRegularFile(receipt(file))
                                && Arrays.equals(Files.readAllBytes(receipt(file)), hash(file))));
    }

    /** Makes the file replaceable for as long as it stays as it is now. */
    public static void claim(Path file) throws IOException {
        Files.move(
                Files.write(draft(file), hash(file), StandardOpenOption.CREATE_NEW),
                receipt(file),
                StandardCopyOption.REPLACE_EXISTING);
    }

    /** A name beside the file that no other file has. */
    public static Path draft(Path file) {
        return file.resolveSibling(".marketloop-" + UUID.randomUUID() + ".partial");
    }

    private static Path receipt(Path file) {
        return file.resolveSibling("." + file.getFileName() + ".marketloop");
    }

    private static byte[] hash(Path file) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            MessageDigest digest = MessageDigest.getInstance("SHA-256");
            in.transferTo(new DigestOutputStream(OutputStream.nullOutputStream(), digest));
            return (HexFormat.of().formatHex(digest.digest()) + "\n").getBytes(StandardCharsets.US_ASCII);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }
}
