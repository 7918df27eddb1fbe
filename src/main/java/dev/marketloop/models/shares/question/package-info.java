/** Internal. Elasticities, costs, conduct, and what a change would do. */
@NullMarked
@API(status = API.Status.INTERNAL)
package dev.marketloop.models.shares.question;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
