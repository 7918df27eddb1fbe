package dev.marketloop.input;

import com.ibm.icu.text.CharsetDetector;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.io.StringWriter;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Turns bytes into text. ICU names the encoding, and bytes that break it throw a {@code CharacterCodingException}. ICU is
 * asked where plain ASCII ends, since a large file's first accent may come late, and most files have none.
 */
public final class TextReader extends Reader {
    private static final int BLOCK = 4096;
    /** ICU gives UTF-16 this much confidence for any bytes at all. */
    private static final int NO_EVIDENCE = 10;

    private final BufferedInputStream bytes;
    private final byte[] block = new byte[BLOCK];
    private @Nullable Reader decoded;

    public TextReader(InputStream bytes) {
        this.bytes = new BufferedInputStream(bytes, 16 * BLOCK);
    }

    /** The whole text of a small file. */
    public static String text(byte[] bytes, String place) {
        try (Reader reader = new TextReader(new ByteArrayInputStream(bytes))) {
            StringWriter text = new StringWriter();
            reader.transferTo(text);
            return text.toString();
        } catch (IOException e) {
            throw notText(place);
        }
    }

    public static InputException notText(String place) {
        return new InputException(
                place, "it is not text in UTF-8, UTF-16 or Windows-1252, or it mixes them", "Save it as text in UTF-8");
    }

    @Override
    public int read(char[] text, int offset, int length) throws IOException {
        if (decoded == null) {
            bytes.mark(2 * BLOCK);
            int count = bytes.read(block, 0, Math.min(length, BLOCK));
            String ascii = new String(block, 0, Math.max(0, count), StandardCharsets.US_ASCII);
            if (ascii.indexOf('\ufffd') < 0 && ascii.indexOf(0) < 0) {
                ascii.getChars(0, ascii.length(), text, offset);
                return count;
            }
            bytes.reset();
            byte[] sample = bytes.readNBytes(2 * BLOCK);
            bytes.reset();
            decoded = new InputStreamReader(bytes, charset(sample).newDecoder());
        }
        return decoded.read(text, offset, length);
    }

    /** ICU tells other code pages apart by a language's common words, which a table lacks, so only one is read. */
    private static Charset charset(byte[] sample) {
        return Charset.forName(Stream.of(new CharsetDetector().setText(sample).detectAll())
                .filter(match -> match.getName().startsWith("UTF") && match.getConfidence() > NO_EVIDENCE)
                .map(match -> match.getName())
                .findFirst()
                .orElse("windows-1252"));
    }

    @Override
    public void close() throws IOException {
        bytes.close();
    }
}
