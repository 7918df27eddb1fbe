package dev.marketloop.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.input.InputException;
import java.time.LocalDate;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TickOrderTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "-1|9|10",
                "2019|2020.0|2021",
                "2023Q4|2024-Q1|Q2 2024",
                "2024-9|2024-Oct|2024M11",
                "02/03/2024|13/03/2024|01/04/2024",
                "03/02/2024|03/13/2024|04/01/2024",
                "31jan2024|01.02.2024|Feb 2, 2024|2024-02-02 09:30|2024-02-02T09:00-05:00",
                "2024/1/2|2024.01.03|2024-Jan-04|5 Sept 2024|6-September-2024|June 1 2025|2 May 2026",
                "2024-01-31T09:00+0530|2024-01-31 4:00 UTC|2024-01-31t04:00:00.5z|2024-01-31 04:00:01|2024-01-31 06:00+01",
                "12/2023|Jan 2024|2024 February|2024-03",
                "2023-W52|2024W01|W2 2024",
                "2022-23|2023-24",
                "week 9|week 10"
            })
    void sortsInTime(String ticks) {
        List<String> wanted = List.of(ticks.split("\\|", -1));
        List<String> reversed = new ArrayList<>(wanted);
        Collections.reverse(reversed);
        assertThat(sorted(reversed)).isEqualTo(wanted);
    }

    @ParameterizedTest
    @CsvSource({
        "01/02/2024, 02/01/2024, day or the month",
        "13/01/2024, 01/13/2024, day or the month",
        "2024.1, 2024.10, one tick or two",
        "2024, 2024Q1, different kinds",
        "2024-01-31 25:00, 2024-01-31, does not give it",
        "31 2024, 30 2024x, does not give it",
        "2024W011, 2024W02, does not give it",
        "2024-123, 2024-01, does not give it",
        "spring, autumn, does not give it",
        "2024-02-30, 2024-03-01, does not give it"
    })
    void refusesWhatIsInDoubt(String one, String other, String cause) {
        assertThatThrownBy(() -> sorted(List.of(one, other)))
                .isInstanceOf(InputException.class)
                .hasMessageContaining(cause);
    }

    @Test
    void onlyWhatIsSurelyOneTickIsRespelt() {
        assertThat(TickOrder.respellings(
                        List.of(List.of("2020", "2024-01-31", "2024.1"), List.of("2020.0", "31.01.2024", "2024.10"))))
                .containsExactly(Map.of(), Map.of("2020.0", "2020", "31.01.2024", "2024-01-31"));
        assertThat(TickOrder.respellings(List.of(List.of("2024-01-31 09:30", "2024-01-31T09:30"))))
                .containsExactly(Map.of("2024-01-31T09:30", "2024-01-31 09:30"));
        assertThat(TickOrder.respellings(List.of(List.of("2024-10-27T02:30+02:00", "2024-10-27T01:30+01:00"))))
                .containsExactly(Map.of("2024-10-27T01:30+01:00", "2024-10-27T02:30+02:00"));
    }

    @Property(tries = 50, seed = "1")
    void datesSortAsTheCalendarDoes(@ForAll @Size(max = 20) Set<@IntRange(max = 40000) Integer> days) {
        Function<Integer, String> spelt = day -> DateTimeFormatter.ofPattern(
                        List.of("yyyy-MM-dd", "d.M.yyyy", "d MMMM yyyy").get(day % 3), Locale.ENGLISH)
                .format(LocalDate.ofEpochDay(day));
        assertThat(sorted(days.stream().map(spelt).toList()))
                .isEqualTo(days.stream().sorted().map(spelt).toList());
    }

    private static List<String> sorted(List<String> labels) {
        return TickOrder.sorted(labels, (cause, remedy) -> new InputException("tick", cause, remedy));
    }
}
