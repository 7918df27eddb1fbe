package dev.marketloop.models.households.question;

import dev.marketloop.model.Exhibit;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.List;

/** The regions of a household's two shocks that give each equilibrium. */
final class ShockMap {
    private ShockMap() {}

    /** The fields of an answer from which the map is drawn. */
    static Value.Fields indices(double first, double second, double spillover) {
        return Value.fields().with("utility", Value.list(first, second)).with("spillover", spillover);
    }

    /** The table of the {@link #indices} under this field of an answer. */
    static TableSpec table(String field, String title) {
        return TableSpec.of(field, title)
                .column(field + ".utility.1", "subscribing alone, to the first member", Unit.UTILITY)
                .column(field + ".utility.2", "subscribing alone, to the second", Unit.UTILITY)
                .column(field + ".spillover", "what the other's subscription adds", Unit.UTILITY)
                .detail();
    }

    static Exhibit.Regions of(String title, Value indices) {
        double[] v = indices.at("utility").reals().toArray();
        double g = indices.at("spillover").reals().sum();
        double reach = Math.ceil(Math.max(2, Matrices.largest(new double[] {v[0], v[1], v[0] + g, v[1] + g}))) + 1;
        List<Exhibit.Regions.Area> areas = new ArrayList<>(List.of(
                box("nobody", -reach, -v[0], -reach, -v[1]),
                box("the first alone", -v[0], reach, -reach, -v[1] - g),
                box("the second alone", -reach, -v[0] - g, -v[1], reach),
                box("both", -v[0] - g, reach, -v[1] - g, reach)));
        if (g != 0) {
            areas.add(box(g > 0 ? "nobody, or both" : "either one alone", -v[0], -v[0] - g, -v[1], -v[1] - g));
        }
        return new Exhibit.Regions(
                title,
                new Exhibit.Regions.Axis("the first member's shock", -reach, reach),
                new Exhibit.Regions.Axis("the second member's shock", -reach, reach),
                areas,
                List.of(new Exhibit.Regions.Mark("no shocks", 0, 0)));
    }

    private static Exhibit.Regions.Area box(String label, double left, double right, double bottom, double top) {
        return new Exhibit.Regions.Area(
                label, new double[] {left, right, right, left}, new double[] {bottom, bottom, top, top});
    }
}
