package dev.marketloop.observe;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.FakeSets;
import dev.marketloop.Marketloop;
import dev.marketloop.estimation.Monitoring;
import dev.marketloop.estimation.Update;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Parameters;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import org.junit.jupiter.api.Test;

class SetViewTest {
    private final RunView view = new RunView(
            Marketloop.model("entry"),
            Marketloop.model("entry").description(),
            new RunView.Shape(
                    OptionalInt.of(9),
                    1,
                    1,
                    0,
                    Parameters.of("test", Map.of("a", 3.25, "b", 50.0)),
                    List.of(),
                    true,
                    true),
            List.of("bounds"));

    private Update record(int tick, Estimate estimate) {
        Update update = new Update("bounds", 1, tick, estimate, Monitoring.NONE, true, false, 0);
        view.record(update);
        return update;
    }

    @Test
    void theMetersGiveEachEndTheWidthAndWhetherTheTruthIsInside() {
        try (Meters meters = new Meters()) {
            meters.show("r", view);
            meters.record(record(1, FakeSets.of(false)));
            assertThat(series(meters))
                    .contains(
                            "set_low a 1.0",
                            "set_high a 3.0",
                            "set_width a 2.0",
                            "set_width b +Inf",
                            "set_holds_truth a 0.0",
                            "set_holds_truth b 1.0",
                            "confidence_holds_truth a NaN");
            meters.record(record(2, FakeSets.of(true)));
            assertThat(series(meters))
                    .contains("confidence_holds_truth a 1.0", "confidence_width a 3.0", "upper b +Inf");
        }
    }

    private static List<String> series(Meters meters) {
        return meters.scrape()
                .lines()
                .map(line -> line.replaceFirst("marketloop_parameter_(\\w+)\\{.*parameter=\"(\\w)\".*}", "$1 $2"))
                .toList();
    }

    @Test
    void aRegionIsSentOnceAndNeverKeptInThePath() {
        Estimate set = FakeSets.of(false);
        record(1, set);
        record(2, set.withWarnings(List.of("older")));
        assertThat(view.history().since(0).regions()).containsKey("bounds");
        assertThat(view.history().since(1).regions()).isEmpty();
        record(3, FakeSets.of(true));
        assertThat(view.history().since(2).regions()).containsKey("bounds");
        assertThat(view.history().since(0).updates().get("bounds"))
                .hasSize(3)
                .allMatch(update -> update.estimate().uncertainty() instanceof Estimate.Unknown);
    }
}
