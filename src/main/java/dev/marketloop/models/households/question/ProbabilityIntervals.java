package dev.marketloop.models.households.question;

import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/** Keeps the intervals of an answer's probabilities between 0 and 1. */
final class ProbabilityIntervals {
    private static final Set<String> SHARES = Set.of(
            "none_lower",
            "none_upper",
            "one",
            "multiple",
            "positive_share",
            "coordination",
            "full",
            "no",
            "marginal_effect_sd");

    private ProbabilityIntervals() {}

    static Question.Answer cut(Question.Answer answer) {
        return answer.withIntervals(intervals -> cut("", intervals));
    }

    private static Value cut(String name, Value intervals) {
        if (intervals instanceof Value.Fields map && !name.equals("covariates") && !name.equals("channels")) {
            Map<String, Value> parts = new LinkedHashMap<>();
            // The keys under 'groups' are the user's, and may spell anything.
            map.fields().forEach((key, part) -> parts.put(key, cut(name.equals("groups") ? "" : key, part)));
            return new Value.Fields(parts);
        }
        return SHARES.contains(name) ? Intervals.withinUnit(intervals) : intervals;
    }
}
