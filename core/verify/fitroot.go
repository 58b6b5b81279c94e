package verify

import "errors"

func (c *checker) checkApproximateRoot() error { return errors.ErrUnsupported }
