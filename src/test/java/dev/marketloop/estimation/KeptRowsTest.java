package dev.marketloop.estimation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.study.Study;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class KeptRowsTest {
    private static final int ROWS = 30_000;

    private static Data tick(int number) {
        return Data.of(new Table("offers", List.of("tick"), List.of(Column.Integers.constant(number, ROWS + number))));
    }

    @Test
    void aWarmUpThatOutgrowsItsRoomDropsItsOldestTickWhetherOrNotItWasStacked() {
        Study study = Fixtures.oligopoly("estimators=[{structural: {online: true, warmup: 2}}]");
        KeptRows kept = new KeptRows(study.description(), study.estimators().get(0), false);
        for (int number = 1; number <= 9; number++) {
            int oldest = number - 3;
            assertThat(kept.add(number, tick(number)).map(Data::rows))
                    .isEqualTo(oldest < 1 ? Optional.empty() : Optional.of((long) ROWS + oldest));
            if (number % 3 == 0) {
                assertThat(Arrays.stream(kept.all().table("offers").numbers("tick"))
                                .distinct()
                                .toArray())
                        .containsExactly(number - 2, number - 1, number);
            }
        }
    }
}
