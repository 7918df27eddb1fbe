package dev.marketloop.study;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Adoption;
import dev.marketloop.model.EarlierFit;
import dev.marketloop.model.Model;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Presentation;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Expands {@code simulation.from} into plain keys, so that a manifest, a replay or a worker needs no file. */
final class FromFit {
    private FromFit() {}

    static Adoption.Adopted expand(Setting study, Model model, Path folder) {
        Setting simulation = study.get("simulation");
        Setting from = simulation.get(Plan.FROM.name());
        if (!from.given()) {
            refuseAdoptionKeys(simulation, model);
            return new Adoption.Adopted(study, List.of());
        }
        ResultFile file = new ResultFile(from, folder);
        String own = model.description().name();
        Adoption.Adopted made;
        if (file.model().equals(own)) {
            refuseAdoptionKeys(simulation, model);
            made = sameModel(study, model, file.converged());
        } else {
            made = adoption(model)
                    .filter(adoption -> adoption.model().equals(file.model()))
                    .orElseThrow(() -> from.refuse(
                            file.name() + " is a fit of " + Spelling.quote(file.model())
                                    + ", and this study's model is " + Spelling.quote(own),
                            "Give a fit of " + own
                                    + adoption(model)
                                            .map(other -> " or " + other.model())
                                            .orElse("") + ", or change 'model'"))
                    .adopt(study, file.converged());
        }
        Setting origin = study.get(Captions.ORIGIN);
        List<String> account = new ArrayList<>(List.of(file.summary()));
        account.addAll(file.doubts());
        adoptionKeys(model).stream()
                .filter(key -> simulation.get(key).given())
                .forEach(key -> account.add("It takes " + key + ": " + Presentation.typed(simulation.get(key))
                        + " from the study, and not from the fit."));
        account.add(
                "Estimates from simulated rows only recover these parameters. Their errors are not that fit's, and no answer carries that fit's uncertainty.");
        return new Adoption.Adopted(
                withoutFrom(made.study(), model)
                        .with(
                                Captions.ORIGIN,
                                origin.as(account.stream().map(origin::as).toList())),
                Stream.concat(made.notes().stream(), file.doubts().stream()).toList());
    }

    private static Adoption.Adopted sameModel(Setting study, Model model, EarlierFit fit) {
        Setting written = study.get("parameters");
        Map<String, Setting> parameters = new LinkedHashMap<>(fit.estimates());
        List<String> own = new ArrayList<>();
        written.entries().forEach((name, value) -> {
            if (value.given() && parameters.put(name, value) == null) {
                own.add(Spelling.printable(name));
            }
        });
        long taken = fit.estimates().keySet().stream()
                .filter(name -> !written.get(name).given())
                .count();
        List<String> notes = new ArrayList<>();
        notes.add("From " + fit.title() + ": " + taken + " of its "
                + fit.estimates().size() + " estimates are the parameters.");
        EarlierFit.replaced(fit.estimates(), written).ifPresent(notes::add);
        if (!own.isEmpty()) {
            notes.add("The fit has no " + String.join(", ", own) + ", so the study's values stand.");
        }
        Parameters inForce = Parameters.parse(written.as(parameters));
        Parameters measured = Model.RenamesTruth.of(model, inForce);
        for (String name : fit.estimates().keySet()) {
            if (!written.get(name).given() && measured.has(name) && measured.get(name) != inForce.get(name)) {
                notes.add("Beside the study's own parameters, the estimate called " + Spelling.printable(name)
                        + " measures another one. Write both under 'parameters' if that is not what you mean.");
            }
        }
        return new Adoption.Adopted(study.with("parameters", written.as(parameters)), notes);
    }

    private static Setting withoutFrom(Setting study, Model model) {
        Setting simulation = study.get("simulation");
        Map<String, Setting> kept = new LinkedHashMap<>(simulation.entries());
        kept.remove(Plan.FROM.name());
        adoptionKeys(model).forEach(kept::remove);
        // A model with no game must not be left with an empty 'simulation'.
        boolean gameless = kept.isEmpty() && model.description().simulation().isEmpty();
        return study.with(
                "simulation", gameless ? Setting.absent(study.where(), simulation.path()) : simulation.as(kept));
    }

    private static void refuseAdoptionKeys(Setting simulation, Model model) {
        for (String key : adoptionKeys(model)) {
            if (simulation.get(key).given()) {
                throw simulation
                        .get(key)
                        .refuse(
                                "it acts only while 'simulation.from' makes a game from a fit of "
                                        + adoption(model).orElseThrow().model(),
                                "Name such a result under 'simulation.from', or remove this key");
            }
        }
    }

    private static Optional<Adoption> adoption(Model model) {
        return model instanceof Model.Adopting own ? Optional.of(own.adoption()) : Optional.empty();
    }

    private static List<String> adoptionKeys(Model model) {
        return adoption(model).map(Adoption::keys).orElse(List.of());
    }
}
