package dev.marketloop.models.tariffs.economics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.models.tariffs.TariffsSpec;
import dev.marketloop.models.tariffs.Telephones;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.Segment;
import dev.marketloop.models.tariffs.data.Tariff;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class HouseholdMixTest {
    private static Offer flat(String plan) {
        return new Offer(plan, "acme", 10, List.of(Tariff.FREE), "");
    }

    @Test
    void theSubsetBehindAnIntervalKeepsEveryPlanAtItsWeight() {
        HouseholdMix mix = new HouseholdMix(IntStream.range(0, 3000)
                .mapToObj(i -> new HouseholdMix.Member(
                        new Segment(
                                "",
                                List.of(flat("everywhere"), flat(i < 3 ? "rare" : "common")),
                                List.of(1.0, (double) i),
                                List.of(),
                                List.of()),
                        null,
                        "",
                        1))
                .toList());
        HouseholdMix few = mix.forDerivatives(((TariffsSpec) Telephones.study().specification()).spec());
        assertThat(few.members()).hasSizeLessThan(160);
        assertThat(few.weight()).isCloseTo(3000, within(1e-6));
        assertThat(few.members().stream()
                        .filter(member -> member.segment().menu().contains(flat("rare")))
                        .mapToDouble(HouseholdMix.Member::weight)
                        .sum())
                .isCloseTo(3, within(1e-9));
    }
}
