#include "bms/prior.h"
