package dev.marketloop.model;

import dev.marketloop.input.Setting;
import java.util.List;
import org.apiguardian.api.API;

/** How a model makes a study of its own from another model's fit. */
@API(status = API.Status.EXPERIMENTAL)
public interface Adoption {
    /** A study of plain keys, and what its user should know of how it was made. */
    record Adopted(Setting study, List<String> notes) {}

    /** The name of the model whose fits it takes. */
    String model();

    /** The keys of {@code simulation} that only it reads. They are removed afterwards, and refused without it. */
    List<String> keys();

    Adopted adopt(Setting study, EarlierFit fit);
}
