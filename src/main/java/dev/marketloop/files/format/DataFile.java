package dev.marketloop.files.format;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Spelling;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPInputStream;

/** Where a table's bytes lie, and what messages call the place. The two differ for the copy of a pipe. */
public record DataFile(Path path, String name) {
    public DataFile(Path path) {
        this(path, path.toString());
    }

    /** The bytes, unpacked if they are gzipped. */
    public InputStream open() throws IOException {
        InputStream bytes = new BufferedInputStream(Files.newInputStream(path));
        try {
            bytes.mark(2);
            boolean gzipped = (bytes.read() | bytes.read() << 8) == GZIPInputStream.GZIP_MAGIC;
            bytes.reset();
            return gzipped ? new GZIPInputStream(bytes, 1 << 16) : bytes;
        } catch (IOException e) {
            bytes.close();
            throw e;
        }
    }

    public InputException refuse(String cause, String remedy) {
        return new InputException(name, cause, remedy);
    }

    public InputException tooLarge() {
        return refuse(
                "the table does not fit in the heap of " + (Runtime.getRuntime().maxMemory() >> 20) + " MB",
                "Raise it, as in MARKETLOOP_JAVA_OPTS=-Xmx8g, or keep fewer rows or columns in the file");
    }

    public InputException damaged(String kind, Exception cause) {
        return refuse(
                "it cannot be read as " + kind + " ("
                        + Spelling.quote(String.valueOf(cause.getMessage()).replaceAll("\\S+InputFile@\\w+", "it"))
                        + ")",
                "Check that it was copied whole, or save it again");
    }
}
