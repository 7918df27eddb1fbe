package dev.marketloop.files.parquet;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.marketloop.files.format.DataFile;
import dev.marketloop.files.format.TypedColumn;
import dev.marketloop.input.Spelling;
import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.YearMonth;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What pandas keeps only in a Parquet file's footer: a range index, and which whole numbers are periods or durations. */
final class PandasMetadata {
    private static final Pattern DURATION = Pattern.compile("(?:timedelta64|duration)\\[(s|ms|us|ns)].*");
    private static final Pattern PERIOD = Pattern.compile("period\\[\\d*(\\w+)(?:-(\\w+))?]");
    private static final List<String> WEEK_ENDS = List.of("SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT");

    /** A named index that counts from {@code start} up to, but not including, {@code stop}. */
    record Range(String name, long start, long stop, long step) {
        long rows() {
            return Math.max(0, -Math.floorDiv(start - stop, step));
        }
    }

    private final DataFile file;
    private final List<Range> ranges = new ArrayList<>();
    private final Map<String, String> types = new HashMap<>();

    /** {@code footer} is null if pandas did not write the file. */
    PandasMetadata(DataFile file, @Nullable String footer) throws JsonProcessingException {
        this.file = file;
        if (footer == null) {
            return;
        }
        JsonNode notes = new ObjectMapper().readTree(footer);
        for (JsonNode index : notes.path("index_columns")) {
            if (index.path("kind").asText().equals("range")
                    && index.path("name").isTextual()) {
                ranges.add(new Range(
                        index.path("name").asText().strip(),
                        index.path("start").asLong(),
                        index.path("stop").asLong(),
                        index.path("step").asLong()));
            }
        }
        for (JsonNode column : notes.path("columns")) {
            types.put(
                    column.path("field_name").asText(),
                    column.path("numpy_type").asText());
        }
    }

    List<Range> ranges() {
        return ranges;
    }

    /** The type of a column of periods or durations, with its unit; empty for any other. */
    String timeType(String name) {
        String type = types.getOrDefault(name, "");
        return DURATION.matcher(type).matches() || PERIOD.matcher(type).matches() ? type : "";
    }

    /** A function that adds a stored number to a column that has a {@link #timeType}. A duration is read in seconds. */
    LongConsumer converter(String name, TypedColumn column) {
        Matcher duration = DURATION.matcher(timeType(name));
        if (duration.matches()) {
            int digits = 3 * List.of("s", "ms", "us", "ns").indexOf(duration.group(1));
            return count -> column.add(BigDecimal.valueOf(count, digits));
        }
        Matcher period = PERIOD.matcher(timeType(name));
        LocalDateTime epoch = LocalDate.EPOCH.atStartOfDay();
        // Periods are counted from the one that holds the first day of 1970. A week is named by its first day.
        return switch (period.matches() ? period.group(1) : "") {
            case "Y", "A" -> count -> column.addWhole(1970 + count);
            case "Q" -> count -> column.add((1970 + Math.floorDiv(count, 4)) + "Q" + (1 + Math.floorMod(count, 4)));
            case "M" ->
                count -> column.add(YearMonth.from(epoch).plusMonths(count).toString());
            case "W" -> count -> column.add(epoch.plusWeeks(count).plusDays(WEEK_ENDS.indexOf(period.group(2)) - 10L));
            case "B" ->
                count -> column.add(epoch.with(DayOfWeek.MONDAY)
                        .plusWeeks(Math.floorDiv(count + 3, 5))
                        .plusDays(Math.floorMod(count + 3, 5)));
            case "D" -> count -> column.add(epoch.plusDays(count));
            case "h", "H" -> count -> column.add(epoch.plusHours(count));
            case "min", "T" -> count -> column.add(epoch.plusMinutes(count));
            case "s", "S" -> count -> column.add(epoch.plusSeconds(count));
            case "ms", "L" -> count -> column.add(epoch.plus(count, ChronoUnit.MILLIS));
            default ->
                throw file.refuse(
                        Spelling.quote(name) + " is of pandas' type " + Spelling.quote(timeType(name)),
                        "Save it as timestamps, with .dt.to_timestamp()");
        };
    }
}
