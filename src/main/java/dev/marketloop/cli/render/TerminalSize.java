package dev.marketloop.cli.render;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The size of the terminal on standard error, which only the launcher can learn. */
record TerminalSize(int rows, int columns) {
    static Optional<TerminalSize> find() {
        Matcher size = Pattern.compile("([1-9]\\d{0,3}) ([1-9]\\d{0,3})")
                .matcher(System.getProperty("marketloop.terminal", "").strip());
        return size.matches()
                ? Optional.of(new TerminalSize(Integer.parseInt(size.group(1)), Integer.parseInt(size.group(2))))
                : Optional.empty();
    }
}
