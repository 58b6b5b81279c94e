package verify

import "errors"

func (c *checker) checkRoots() error { return errors.ErrUnsupported }
