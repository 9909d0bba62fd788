console.log(require('greeter')('world'));
