package verify

import "errors"

func (c *checker) checkFit() error { return errors.ErrUnsupported }
