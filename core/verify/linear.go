package verify

import "errors"

func (c *checker) checkLinear() error { return errors.ErrUnsupported }
