/** Internal. The questions of the contracts model. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.contracts.question;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
