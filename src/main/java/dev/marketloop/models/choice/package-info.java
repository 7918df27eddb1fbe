/** Internal. Conditional, nested, mixed and latent-class logit, on data of who chose what among which alternatives. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.choice;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
