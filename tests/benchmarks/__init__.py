from hqdesk.core.blas import use_one_thread

use_one_thread()
