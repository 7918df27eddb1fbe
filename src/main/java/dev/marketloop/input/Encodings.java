package dev.marketloop.input;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;

/** Tells how text was saved: in UTF-8, UTF-16 or UTF-32, with or without a mark, or else in the Windows code page. */
public final class Encodings {
    /** What text is taken to be when it is not valid in the encoding that its start suggests. */
    public static final Charset WINDOWS = Charset.forName("windows-1252");

    private Encodings() {}

    /** The encoding that the first four bytes suggest. It decodes a byte-order mark as U+FEFF, or as nothing. */
    public static Charset of(byte[] start) {
        String head = HexFormat.of().formatHex(start, 0, Math.min(4, start.length));
        if (head.equals("fffe0000") || head.equals("0000feff")) {
            return Charset.forName("UTF-32");
        }
        if (head.startsWith("fffe") || head.startsWith("00", 2)) {
            return StandardCharsets.UTF_16LE;
        }
        return head.startsWith("feff") || head.startsWith("00") ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_8;
    }

    public static String decode(byte[] bytes) {
        try {
            return of(bytes).newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
        } catch (CharacterCodingException e) {
            return new String(bytes, WINDOWS);
        }
    }
}
