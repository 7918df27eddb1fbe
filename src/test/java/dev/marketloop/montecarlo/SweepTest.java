package dev.marketloop.montecarlo;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Damage;
import dev.marketloop.input.InputException;
import java.util.List;
import java.util.stream.Collectors;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class SweepTest {
    @Provide
    Arbitrary<String> flags() {
        return Damage.text("simulation.markets=10,40,160", "a=[1, 2],{b: 'x,y'},\"p\\\",q\"");
    }

    @Property(seed = "1", tries = 500)
    void aFlagIsCutWithNothingLostOrIsRefused(@ForAll("flags") String flag) {
        try {
            String values = Sweep.grid(List.of(flag)).stream()
                    .flatMap(point -> point.values().stream())
                    .collect(Collectors.joining(","));
            assertThat(values).isEqualToIgnoringWhitespace(flag.substring(flag.indexOf('=') + 1));
        } catch (InputException e) {
            assertThat(e).hasMessageStartingWith("--sweep");
        }
    }
}
