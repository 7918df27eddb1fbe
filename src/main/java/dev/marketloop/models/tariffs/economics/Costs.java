package dev.marketloop.models.tariffs.economics;

import dev.marketloop.input.Setting;
import dev.marketloop.models.tariffs.data.Tariff;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What a firm pays for each line, and for each unit of each service, charged or not. */
public record Costs(double line, double[] unit) {
    /** Reads {@code {line: 5, local: 0.02}}; a key that is left out has the fallback's value. */
    public static Costs parse(Setting costs, List<String> services, Costs fallback, String... otherKeys) {
        costs.allow(Stream.of(Stream.of("line"), services.stream(), Stream.of(otherKeys))
                .flatMap(keys -> keys)
                .toList());
        return new Costs(
                costs.get("line").nonNegative(fallback.line),
                IntStream.range(0, services.size())
                        .mapToDouble(s -> costs.get(services.get(s)).nonNegative(fallback.unit[s]))
                        .toArray());
    }

    public static Costs none() {
        return new Costs(0, new double[2]);
    }

    /** What a subscriber's use of one service brings in, net of its cost. */
    double margin(int service, Tariff tariff, double a, double b) {
        return service < unit.length ? tariff.price() * tariff.excess(a, b) - unit[service] * tariff.usage(a, b) : 0;
    }
}
