/** What any gateway can work out from the committed jobs: how a batch is going, and how to mend it. */
@NullMarked
package io.evenkeel.internal.scheduling.workflows;

import org.jspecify.annotations.NullMarked;
