package dev.marketloop.files;

import dev.marketloop.input.InputException;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Cuts UTF-8 into rows and cells where it lies in a buffer. Reading is most of a large fit's time, and a general parser
 * would make a string of every cell.
 */
final class RowScanner implements Closeable {
    static final int MOST_LINE_BYTES = 1 << 20;
    static final int MOST_COLUMNS = 10_000;

    private final InputStream in;
    private final String file;
    private final byte separator;

    private byte[] bytes = new byte[1 << 16];
    private int position;
    private int limit;
    private boolean ended;
    private boolean afterReturn;
    private int nextLine = 1;

    // The current row.
    private int[] starts = new int[16];
    private int[] ends = new int[16];
    private boolean[] quoted = new boolean[16];
    private int size;
    private int line;
    private int breaks;
    private boolean quoteOpen;
    private boolean strayText;

    /** A space as the separator stands for any run of spaces. */
    RowScanner(InputStream in, String file, char separator) {
        this.in = in;
        this.file = file;
        this.separator = (byte) separator;
    }

    /** Moves to the next row that has anything in it, if there is one. */
    boolean next() throws IOException {
        while (position < limit || !ended) {
            if (position < limit && afterReturn) {
                afterReturn = false;
                position += bytes[position] == '\n' ? 1 : 0;
                continue;
            }
            line = nextLine;
            int end = scan();
            if (end == limit && !ended) {
                refill();
                continue;
            }
            afterReturn = end < limit && bytes[end] == '\r';
            position = Math.min(limit, end + 1);
            nextLine += breaks + 1;
            if (nextLine < 0) {
                throw refuse("the file has over 2 billion lines", "Use a part of it");
            }
            if (filled() > 0 || quoteOpen) {
                return true;
            }
        }
        return false;
    }

    int size() {
        return size;
    }

    /** The number of cells up to the last that is not empty. */
    int filled() {
        int filled = size;
        while (filled > 0 && starts[filled - 1] == ends[filled - 1]) {
            filled--;
        }
        return filled;
    }

    /** The line on which the row starts. */
    int line() {
        return line;
    }

    boolean quoted(int cell) {
        return quoted[cell];
    }

    /** The buffer that {@link #start} and {@link #end} point into, until the next row. */
    byte[] bytes() {
        return bytes;
    }

    int start(int cell) {
        return starts[cell];
    }

    int end(int cell) {
        return ends[cell];
    }

    String text(int cell) throws CharacterCodingException {
        int length = ends[cell] - starts[cell];
        String text = new String(bytes, starts[cell], length, StandardCharsets.UTF_8);
        if (text.indexOf('\ufffd') >= 0) {
            text = StandardCharsets.UTF_8
                    .newDecoder()
                    .decode(ByteBuffer.wrap(bytes, starts[cell], length))
                    .toString();
        }
        return quoted[cell] ? text.replace("\"\"", "\"") : text;
    }

    List<String> texts() throws CharacterCodingException {
        List<String> texts = new ArrayList<>();
        for (int cell = 0; cell < size; cell++) {
            texts.add(text(cell));
        }
        return texts;
    }

    /** A title may use quotes as it likes, so they are checked only on request. */
    void checkQuotes() {
        if (quoteOpen || strayText) {
            throw refuse(
                    strayText ? "a quoted cell goes on after its closing quote" : "a quote is never closed",
                    "Put a quote at each end of the cell, and write any quote inside it twice");
        }
    }

    InputException refuse(String cause, String remedy) {
        return new InputException(file + ", line " + line, cause, remedy);
    }

    /** Finds the cells of the row at {@code position}, and returns where its line end is, or else {@code limit}. */
    private int scan() {
        size = 0;
        breaks = 0;
        quoteOpen = false;
        strayText = false;
        for (int at = position; ; at++) {
            at = pastPadding(at);
            if (at < limit && bytes[at] == '"') {
                at = quotedCell(at + 1);
            } else {
                int start = at;
                at = endOfCell(at);
                int end = at;
                while (end > start && padding(bytes[end - 1])) {
                    end--;
                }
                if (separator != ' ' || end > start) {
                    add(start, end, false);
                }
            }
            if (at == limit || bytes[at] != separator) {
                return at;
            }
        }
    }

    private int quotedCell(int start) {
        int at = start;
        while (at < limit && (bytes[at] != '"' || (at + 1 < limit && bytes[at + 1] == '"'))) {
            breaks += bytes[at] == '\r' || (bytes[at] == '\n' && bytes[at - 1] != '\r') ? 1 : 0;
            at += bytes[at] == '"' ? 2 : 1;
        }
        add(start, at, true);
        quoteOpen = at == limit;
        if (quoteOpen) {
            return at;
        }
        int end = endOfCell(at + 1);
        strayText |= pastPadding(at + 1) < end;
        return end;
    }

    private int endOfCell(int from) {
        int at = from;
        while (at < limit && bytes[at] != separator && bytes[at] != '\n' && bytes[at] != '\r') {
            at++;
        }
        return at;
    }

    private int pastPadding(int from) {
        int at = from;
        while (at < limit && padding(bytes[at])) {
            at++;
        }
        return at;
    }

    /** Old DOS programs end a file with 0x1a. */
    private boolean padding(byte letter) {
        return letter <= ' ' && (letter == ' ' || (letter == '\t' && separator != '\t') || letter == 0x1a);
    }

    private void add(int start, int end, boolean inQuotes) {
        if (size == starts.length) {
            widen();
        }
        starts[size] = start;
        ends[size] = end;
        quoted[size++] = inQuotes;
    }

    private void widen() {
        if (size == MOST_COLUMNS) {
            throw refuse("a table has at most 10,000 columns", "Keep only the columns that the study uses");
        }
        int length = Math.min(2 * size, MOST_COLUMNS);
        starts = Arrays.copyOf(starts, length);
        ends = Arrays.copyOf(ends, length);
        quoted = Arrays.copyOf(quoted, length);
    }

    private void refill() throws IOException {
        int kept = limit - position;
        if (kept > MOST_LINE_BYTES) {
            throw quoteOpen
                    ? refuse(
                            "a quote is not closed within 1 MiB, the most that a row may take",
                            "Close it, or remove it")
                    : refuse("a line is at most 1 MiB", "Give a table with one row on each line");
        }
        byte[] old = bytes;
        if (kept == old.length) {
            bytes = new byte[Math.min(4 * kept, MOST_LINE_BYTES + 1)];
        }
        System.arraycopy(old, position, bytes, 0, kept);
        position = 0;
        limit = kept + in.readNBytes(bytes, kept, bytes.length - kept);
        ended = limit < bytes.length;
    }

    @Override
    public void close() throws IOException {
        in.close();
    }
}
