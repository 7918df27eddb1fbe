package dev.marketloop.models.oligopoly.game;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Adoption;
import dev.marketloop.model.EarlierFit;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Plan;
import dev.marketloop.model.Term;
import dev.marketloop.model.game.Covariates;
import dev.marketloop.models.oligopoly.economics.Equations;
import dev.marketloop.models.oligopoly.economics.PricingRules;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Calibrates a game to a fit of choice data: the brands are the firms, and the steady state has the data's shares and prices. */
public final class BrandCalibration implements Adoption {
    public static final Term OUTSIDE =
            Term.of("outside_share", "with 'from' a choice fit: the share of consumers who buy no brand");
    public static final Term PRICE = Term.of("price", "with 'from' a choice fit: the price's column (default price)");

    private static final double DISCOUNT = 0.9;
    private static final List<String> FREE = List.of(Equations.PRICE, Equations.STAY, Equations.SIGMA_COST);

    @Override
    public String model() {
        return "choice";
    }

    @Override
    public List<String> keys() {
        return List.of(OUTSIDE.name(), PRICE.name());
    }

    @Override
    public Adopted adopt(Setting study, EarlierFit fit) {
        refuseWhatTheFitDecides(study);
        Setting simulation = study.get("simulation");
        Setting written = study.get("parameters");
        FittedBrands brands = FittedBrands.of(fit, simulation.get(PRICE.name()));
        Setting outside = simulation.get(OUTSIDE.name());
        double inside = 1 - outsideShare(outside);

        Map<String, Setting> inForce = new LinkedHashMap<>(brands.tastes());
        inForce.putIfAbsent(Equations.STAY, written.get(Equations.STAY).as("0"));
        FREE.stream().filter(name -> written.get(name).given()).forEach(name -> inForce.put(name, written.get(name)));
        Parameters parameters = Parameters.parse(written.as(inForce));
        parameters.require(
                Equations.PRICE,
                value -> value < 0,
                "is not negative, so a higher price would lose no sales and none would be best",
                "Check 'simulation.price', and fit with the brands' constants and whatever else moves with price");
        Equations.check(parameters);

        SteadyState myopic = SteadyState.of(
                -parameters.get(Equations.PRICE),
                parameters.get(Equations.STAY),
                Arrays.stream(brands.shares()).map(share -> share * inside).toArray(),
                brands.prices());
        List<String> kind = new ArrayList<>();
        SteadyState state = firmsOf(myopic, simulation.get("policies"), brands.names(), kind);
        refuseFreeGoods(state, brands, outside);
        int settled = state.settles()
                .orElseThrow(() -> outside.refuse(
                        "the calibrated market does not settle at the data's shares and prices within "
                                + SteadyState.MOST_TICKS + " ticks: at a utility.stay of "
                                + Decimals.rounded(state.stay(), 4) + " its firms cycle, or come to rest elsewhere",
                        "Try another outside share, or a utility.stay nearer 0 under 'parameters'"));

        Setting made = CalibratedKeys.write(study, brands.names(), state, inForce, settled);
        List<String> notes = new ArrayList<>();
        notes.add("Calibrated to " + fit.title() + ", at utility.price " + Decimals.rounded(-state.alpha(), 6)
                + ", utility.stay " + Decimals.rounded(state.stay(), 6) + " and an outside share of " + outside.text()
                + ":");
        notes.addAll(table(brands.names(), state));
        notes.addAll(kind);
        notes.add(
                "Markets begin empty. With no intervention, expected shares and prices are within 0.1% of these from tick "
                        + settled + "; a mean over earlier ticks is not the settled market's.");
        EarlierFit.replaced(brands.tastes(), written).ifPresent(notes::add);
        notes.addAll(brands.notes());
        notes.addAll(cautions(study, brands));
        return new Adopted(made, notes);
    }

    /** Patient firms if the study asks for them, or leaves the policies open and their prices can be solved. {@code notes} gets which. */
    private static SteadyState firmsOf(SteadyState myopic, Setting policies, List<String> brands, List<String> notes) {
        List<Double> discounts = PricingPolicy.parse(policies, brands).stream()
                .map(MarkovPolicy::discountOf)
                .distinct()
                .toList();
        if (discounts.size() > 1 || discounts.get(0).isNaN()) {
            notes.add(
                    "The calibration has every firm price by 'nash'. With other policies the market settles elsewhere.");
            return myopic;
        }
        double discount = policies.given() ? discounts.get(0) : DISCOUNT;
        // With no utility.stay both kinds price alike, but an intervention may bring one in.
        if (discount == 0 || (myopic.stay() == 0 && brands.size() > PricingRules.MOST_FIRMS)) {
            notes.add(
                    myopic.stay() == 0
                            ? "With no utility.stay, firms that look ahead would price as myopic ones do."
                            : "The firms are myopic, so the costs are net of what a customer is worth later.");
            return myopic;
        }
        try {
            if (brands.size() > PricingRules.MOST_FIRMS) {
                throw new Failure(PricingRules.tooMany(brands.size()));
            }
            SteadyState patient = myopic.lookingAhead(discount);
            if (patient.settles().isEmpty()) {
                throw new Failure("patient firms do not bring the market to the data's shares and prices");
            }
            notes.add("The firms are patient: they look ahead with a discount of " + Decimals.exact(discount)
                    + " a tick. 'simulation.policies: {all: nash}' makes them myopic.");
            return patient;
        } catch (Failure unsolved) {
            if (policies.given()) {
                throw policies.refuse(String.valueOf(unsolved.getMessage()), "Remove 'policies', or give {all: nash}");
            }
            notes.add("The firms are myopic, because " + unsolved.getMessage()
                    + ". So the costs are net of what a customer is worth later, and a merger can lower profit.");
            return myopic;
        }
    }

    private static double outsideShare(Setting outside) {
        if (!outside.given()) {
            throw outside.refuse(
                    "it is missing, and choices among brands cannot tell how many people buy none",
                    "Give the share of consumers who buy no brand in a tick, as in outside_share: 0.5");
        }
        if (!(outside.number() > 0 && outside.number() < 1)) {
            throw outside.refuse(
                    outside.text() + " is not between 0 and 1", "Give a share such as 0.5, and neither 0 nor 1");
        }
        return outside.number();
    }

    private static void refuseWhatTheFitDecides(Setting study) {
        Setting simulation = study.get("simulation");
        List<Setting> decided = new ArrayList<>(
                List.of(study.get("spec"), simulation.get("firms"), simulation.get(Covariates.KEY.name())));
        if (simulation.get("entry").flag(false)) {
            decided.add(simulation.get("entry"));
        }
        if (simulation.get(Plan.START.name()).is("data")) {
            decided.add(simulation.get(Plan.START.name()));
        }
        for (Setting key : decided) {
            if (key.given()) {
                throw key.refuse(
                        "with 'simulation.from' a choice fit, the calibration decides this", "Remove this key");
            }
        }
        study.get("parameters").entries().forEach((name, value) -> {
            if (value.given() && !FREE.contains(name)) {
                throw value.refuse(
                        "with 'simulation.from' a choice fit, only " + String.join(", ", FREE) + " can be given",
                        "Remove it, or change the calibrated market with an intervention's 'set'");
            }
        });
    }

    private static void refuseFreeGoods(SteadyState state, FittedBrands brands, Setting outside) {
        for (int j = 0; j < brands.names().size(); j++) {
            double price = state.prices()[j];
            if (!(state.costs()[j] > 0)) {
                throw outside.refuse(
                        Spelling.quote(brands.names().get(j)) + " would need a marginal cost of "
                                + Decimals.rounded(state.costs()[j], 4)
                                + ", which is not positive: its best margin, "
                                + Decimals.rounded(price - state.costs()[j], 4)
                                + ", is not below its mean price, " + Decimals.rounded(price, 4),
                        state.alpha() * price > 1
                                ? "Raise the outside share, or give a more negative utility.price or a lower utility.stay under 'parameters'"
                                : "No outside share helps, as every margin is above 1/|utility.price|. Fit a demand that responds more to price, or give a more negative utility.price under 'parameters'");
            }
        }
    }

    private static List<String> cautions(Setting study, FittedBrands brands) {
        List<String> cautions = new ArrayList<>();
        Setting written = study.get("parameters");
        if (!brands.tastes().containsKey(Equations.STAY)) {
            cautions.add("The fit has no utility.stay, so it is "
                    + (written.get(Equations.STAY).given() ? "the study's." : "0."));
        }
        if (written.get(Equations.SIGMA_COST).number(0) > 0) {
            cautions.add(
                    "The calibration keeps the mean cost but leaves out its shocks, so a large sigma.cost moves mean shares and prices off the table's.");
        }
        if (!study.get("questions").items().isEmpty()) {
            cautions.add(
                    "'solve' answers at this calibration, and 'run' at estimates from the simulated rows. Neither carries the fit's uncertainty.");
        }
        return cautions;
    }

    private static List<String> table(List<String> brands, SteadyState state) {
        List<String> names = brands.stream().map(Spelling::printable).toList();
        int width = Math.max(5, names.stream().mapToInt(String::length).max().orElse(0));
        List<String> lines =
                new ArrayList<>(List.of(line("firm", "brand", width, Stream.of("share", "price", "cost", "quality"))));
        for (int j = 0; j < names.size(); j++) {
            lines.add(line(
                    Integer.toString(j + 1),
                    names.get(j),
                    width,
                    Stream.of(state.shares()[j], state.prices()[j], state.costs()[j], state.qualities()[j])
                            .map(value -> Decimals.rounded(value, 4))));
        }
        return lines;
    }

    private static String line(String number, String brand, int width, Stream<String> cells) {
        return String.format(Locale.ROOT, "  %4s  %s", number, brand + " ".repeat(width - brand.length()))
                + cells.map(cell -> String.format(Locale.ROOT, " %10s", cell)).collect(Collectors.joining());
    }
}
