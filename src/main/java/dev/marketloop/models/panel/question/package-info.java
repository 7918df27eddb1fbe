/** Internal. The panel model's questions. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.panel.question;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
