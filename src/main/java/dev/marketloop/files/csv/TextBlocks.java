package dev.marketloop.files.csv;

import dev.marketloop.numeric.Workers;
import java.io.CharArrayReader;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.BiFunction;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/** Cuts a text at the ends of lines, so that several threads can parse it. */
final class TextBlocks {
    private final Reader text;
    private final int length;

    /** The start of a line, which the last block left over. */
    private char[] rest = {};

    private int count;
    private boolean ended;
    private volatile boolean failed;

    private record Block(int number, Reader text) {}

    TextBlocks(Reader text, int length) {
        this.text = text;
        this.length = length;
    }

    /**
     * What {@code parser} makes of each block's number and text, in order. It is empty if a line is longer than a block or the
     * parser gives up on one, as it must where a cut falls within quotes.
     */
    <T> Optional<List<T>> parse(Workers workers, BiFunction<Integer, Reader, Optional<T>> parser) {
        SortedMap<Integer, T> parsed = new ConcurrentSkipListMap<>();
        workers.map(Runtime.getRuntime().availableProcessors(), thread -> {
            char[] buffer = new char[length];
            for (Block block = next(buffer); block != null; block = next(buffer)) {
                int number = block.number;
                parser.apply(number, block.text).ifPresentOrElse(one -> parsed.put(number, one), () -> failed = true);
            }
            return thread;
        });
        return failed ? Optional.empty() : Optional.of(List.copyOf(parsed.values()));
    }

    private synchronized @Nullable Block next(char[] buffer) {
        if (ended || failed) {
            return null;
        }
        System.arraycopy(rest, 0, buffer, 0, rest.length);
        int filled;
        try {
            filled = rest.length + IOUtils.read(text, buffer, rest.length, length - rest.length);
        } catch (IOException e) {
            ended = true;
            throw new UncheckedIOException(e);
        }
        ended = filled < length;
        int end = filled;
        while (!ended && end > 0 && buffer[end - 1] != '\n') {
            end--;
        }
        if (end == 0 && !ended) {
            failed = true;
            return null;
        }
        rest = Arrays.copyOfRange(buffer, end, filled);
        return new Block(count++, new CharArrayReader(buffer, 0, end));
    }
}
