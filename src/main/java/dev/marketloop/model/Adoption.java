package dev.marketloop.model;

import dev.marketloop.input.Setting;
import java.util.List;
import org.apiguardian.api.API;

/** Builds a study of this model from another model's fit, for {@code simulation.from}. */
@API(status = API.Status.EXPERIMENTAL)
public interface Adoption {
    /** The study with {@code from} expanded into ordinary keys, and notes for the user on how it was built. */
    record Adopted(Setting study, List<String> notes) {}

    /** The name of the model whose fits it takes. */
    String model();

    /** The keys of {@code simulation} that only this adoption reads. They are removed afterwards, and refused without it. */
    List<String> keys();

    Adopted adopt(Setting study, EarlierFit fit);
}
