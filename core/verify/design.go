package verify

import "errors"

func (c *checker) checkDesign() error { return errors.ErrUnsupported }
