package dev.marketloop.models.tariffs.estimate;

import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Status;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.Segment;
import dev.marketloop.models.tariffs.data.Tariff;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What the data cannot reveal, where that can be seen before or after a search. */
record TariffsIdentification(TariffsSample sample, Set<String> held) {
    /** A slope whose log has a larger standard error than this is not pinned down at all. */
    private static final double LOST = 2;

    private static final double LOOSE = 0.5;
    private static final double LEAST_VARIATION = 0.05;

    Optional<String> obstacle() {
        UtilitySpec spec = sample.spec;
        for (int s = 0; s < spec.services().size(); s++) {
            int service = s;
            String name = Spelling.quote(spec.services().get(s));
            List<Tariff> tariffs = tariffs(s);
            if (tariffs.stream().allMatch(tariff -> tariff.price() == 0)) {
                return Optional.of(tooSteady(s) + ": " + name
                        + " is free on every plan. Add markets that charge for it, or drop the service");
            }
            if (tariffs.size() == 1 && !held.contains(spec.slopeName(s))) {
                return Optional.of(tooSteady(s) + ": every plan has the same price and allowance for " + name
                        + ". Add markets or ticks with other prices");
            }
            if (rows().noneMatch(row -> sample.charged(row, service) > 0)) {
                return Optional.of("no bill shows charged units of " + name + ", so nothing reveals its usage or "
                        + spec.slopeName(s) + ". Add households that paid for some");
            }
        }
        int constant = spec.traits().indexOf(Table.CONSTANT);
        if (constant >= 0) {
            Set<String> chosen = rows().mapToObj(
                            row -> constant(sample.offer(row), sample.segments.get(sample.segment[row]), constant))
                    .collect(Collectors.toSet());
            for (Segment segment : sample.segments) {
                for (Offer offer : segment.open(segment.menu())) {
                    String name = constant(offer, segment, constant);
                    if (!name.isEmpty() && !chosen.contains(name) && !held.contains(name)) {
                        return Optional.of("nobody chose " + Spelling.quote(offer.firm())
                                + (spec.marketEffects() ? " in market " + Spelling.quote(segment.market()) : "")
                                + ", so " + Spelling.quote(name)
                                + " has no finite estimate. Add households, or remove those plans");
                    }
                }
            }
        }
        return Optional.empty();
    }

    private String constant(Offer offer, Segment segment, int column) {
        List<String> names = sample.spec.firmNames(offer.firm(), segment.market());
        return names.isEmpty() ? "" : names.get(column);
    }

    private IntStream rows() {
        return IntStream.range(0, sample.rows()).filter(row -> sample.weight[row] > 0);
    }

    private List<Tariff> tariffs(int service) {
        return sample.segments.stream()
                .flatMap(segment -> segment.menu().stream())
                .map(offer -> offer.tariff(service))
                .distinct()
                .toList();
    }

    private String tooSteady(int service) {
        return "prices do not vary enough to identify " + sample.spec.slopeName(service);
    }

    /** Why a search ended with this parameter undetermined. */
    String flat(String parameter) {
        for (int s = 0; s < sample.spec.services().size(); s++) {
            if (parameter.equals(sample.spec.slopeName(s))) {
                return tooSteady(s)
                        + ", or usage does not fall as they rise. Add households, or markets with other prices";
            }
        }
        return "the likelihood is flat along " + Spelling.quote(parameter)
                + ", or keeps rising towards its limit. Add households, or simplify the spec";
    }

    private double looseness(Estimate estimate, int service) {
        Estimate.Point slope =
                (Estimate.Point) estimate.find(sample.spec.slopeName(service)).orElseThrow();
        return slope.se() / slope.estimate();
    }

    /** The estimate with warnings about its slopes, or none if one of them is not identified. */
    Estimate judged(Estimate estimate) {
        List<String> warnings = new ArrayList<>();
        boolean loose = false;
        for (int s = 0; s < sample.spec.services().size(); s++) {
            if (held.contains(sample.spec.slopeName(s))) {
                continue;
            }
            if (looseness(estimate, s) > LOST) {
                return Estimate.none(Status.NOT_IDENTIFIED, flat(sample.spec.slopeName(s)), estimate.observations());
            }
            DoubleSummaryStatistics prices =
                    tariffs(s).stream().mapToDouble(Tariff::price).summaryStatistics();
            if (looseness(estimate, s) > LOOSE) {
                loose = true;
                warnings.add("The " + tooSteady(s)
                        + " well in so few households: its standard error is over half its size.");
            } else if (prices.getMin() > (1 - LEAST_VARIATION) * prices.getMax()) {
                warnings.add("The " + tooSteady(s) + " by themselves, so it rests on the lognormal shape of tastes.");
            }
        }
        return estimate.withSmallSample(loose).withWarnings(warnings);
    }
}
