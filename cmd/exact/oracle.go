package main

import (
	"context"
	"errors"
)

var oracleCommand = command{
	name:    "oracle",
	summary: "play the adversary against your own optimizer",
	example: "exact --prec 512 --N 1000",
	declare: func(*flags) action {
		return func(context.Context, *console) error { return errors.New("oracle is not built yet") }
	},
}
