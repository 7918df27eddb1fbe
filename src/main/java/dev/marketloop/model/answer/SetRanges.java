package dev.marketloop.model.answer;

import dev.marketloop.model.Estimate;
import dev.marketloop.model.Question;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** The points of a set at which a question is answered, and what the range of those answers means. */
final class SetRanges {
    private SetRanges() {}

    /** A limited number of points: each parameter's two extremes first, and then others spread along the list. */
    static List<double[]> points(Estimate estimate, Estimate.Region region, int most) {
        List<double[]> all = region.points();
        if (all.size() <= most) {
            return all;
        }
        int ends = Math.min(most, 2 * estimate.parameters().size());
        return IntStream.range(0, most)
                .map(i -> i < ends ? i : ends + (int) ((long) (i - ends) * (all.size() - ends) / (most - ends)))
                .mapToObj(all::get)
                .toList();
    }

    /** {@code searched} says whether the set was searched for each number's own extremes. */
    static Question.Answer explain(
            Question.Answer answer, Estimate estimate, Estimate.Region region, int points, boolean searched) {
        boolean resampled = !region.confidence().isEmpty();
        List<String> warnings = new ArrayList<>();
        if (!resampled) {
            warnings.add(
                    "There is no confidence set, so its ranges leave out sampling error, and are not 95% intervals.");
        }
        List<String> unbounded = estimate.parameters().stream()
                .filter(parameter -> parameter instanceof Estimate.Bounds set && set.unbounded())
                .map(Estimate.Parameter::name)
                .toList();
        if (!unbounded.isEmpty()) {
            warnings.add("The set is unbounded in " + String.join(", ", unbounded)
                    + ". Its ranges stop at the search's limits, and may truly be far wider.");
        }
        int ends = Math.min(region.points().size(), 2 * estimate.parameters().size());
        if (points < ends) {
            warnings.add("Its ranges leave out some parameters' ends. Raise 'draws' to at least " + ends + ".");
        }
        String set = resampled ? "95% confidence set" : "estimated set";
        String reach = searched
                ? "Each range is the least and the most that a search of the " + set + " found."
                : "Each range is over " + points + " points on the edge of the " + set
                        + ", so that over the whole set may be wider.";
        return answer.withBrackets(Question.Brackets.OVER_SET)
                .withNotes(List.of(reach
                        + " The number before it is at one best-fitting point, which the data do not single out."))
                .withWarnings(warnings);
    }
}
