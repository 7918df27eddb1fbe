/** Internal. The panel model's likelihoods and estimators. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.panel.estimate;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
