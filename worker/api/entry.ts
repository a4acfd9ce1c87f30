// The API Worker's entry point.

import { serve } from "rust-worker";

export default { fetch: serve };
