package dev.marketloop.files;

import dev.marketloop.input.Encodings;
import dev.marketloop.input.InputException;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.zip.GZIPInputStream;
import org.apache.commons.io.input.ReaderInputStream;

/** Opens a text file, perhaps gzipped, as UTF-8. {@code narrow} is its encoding unless its start shows a wider one. */
record TextSource(Path file, Charset narrow) {

    private static final int BUFFER = 1 << 16;

    /** The bytes are past any byte-order mark. Those of a file taken to be UTF-8 have not been checked. */
    InputStream open() throws IOException {
        InputStream bytes = new BufferedInputStream(Files.newInputStream(file));
        try {
            if (starts(bytes, "1f8b")) {
                bytes = new BufferedInputStream(new GZIPInputStream(bytes, BUFFER));
            }
            if (starts(bytes, "504b0304") || starts(bytes, "d0cf11e0") || starts(bytes, "50415231")) {
                throw new InputException(
                        file.toString(),
                        "this is a workbook, an archive or a Parquet file, and not text",
                        "Unpack it, or save the table as CSV");
            }
            skipMarks(bytes);
            Charset suggested = Encodings.of(head(bytes));
            Charset charset = suggested.equals(StandardCharsets.UTF_8) ? narrow : suggested;
            if (!charset.equals(StandardCharsets.UTF_8)) {
                bytes = new BufferedInputStream(ReaderInputStream.builder()
                        .setReader(new InputStreamReader(bytes, charset.newDecoder()))
                        .setCharset(StandardCharsets.UTF_8)
                        .get());
                skipMarks(bytes);
            }
            return bytes;
        } catch (IOException | RuntimeException e) {
            bytes.close();
            throw e;
        }
    }

    private static void skipMarks(InputStream bytes) throws IOException {
        while (starts(bytes, "efbbbf")) {
            bytes.skipNBytes(3);
        }
    }

    private static boolean starts(InputStream bytes, String hex) throws IOException {
        return HexFormat.of().formatHex(head(bytes)).startsWith(hex);
    }

    private static byte[] head(InputStream bytes) throws IOException {
        bytes.mark(4);
        byte[] head = bytes.readNBytes(4);
        bytes.reset();
        return head;
    }
}
