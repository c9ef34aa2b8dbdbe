//! How much work a prefilter may waste before its search gives way to one that takes linear time.

/// Every hit before `at` has been reported, and none from there on.
#[derive(Debug)]
pub(super) struct GaveUp {
    pub at: usize,
    /// The steps that it took to get there.
    pub spent: usize,
}

/// Work that a prefilter may spend on verifying candidates, in steps whose size is the prefilter's to choose.
pub(super) struct Budget {
    /// The steps allowed at the outset.
    advance: usize,
    origin: usize,
    /// The steps allowed for every 16 bytes past `origin`.
    rate: usize,
    spent: usize,
}

impl Budget {
    /// Allows so many steps, however much text is covered.
    pub fn fixed(steps: usize) -> Self {
        Self { advance: steps, origin: 0, rate: 0, spent: 0 }
    }

    /// Allows `rate` steps for every 16 bytes past `origin`, and enough at the outset to verify `longest` bytes.
    pub fn growing(origin: usize, rate: usize, longest: usize) -> Self {
        Self { advance: 256 + longest / 4, origin, rate, spent: 0 }
    }

    #[inline]
    pub fn charge(&mut self, steps: usize) {
        self.spent += steps;
    }

    /// Charges one step, and one more for each 16 bytes compared.
    #[inline]
    pub fn charge_comparison(&mut self, bytes: usize) {
        self.charge(1 + bytes / 16);
    }

    /// Takes back steps that the prefilter has saved. Savings beyond what is spent are not kept for later.
    #[inline]
    pub fn refund(&mut self, steps: usize) {
        self.spent = self.spent.saturating_sub(steps);
    }

    /// Fails if more has been spent than a search that has reached `at` is allowed.
    #[inline]
    pub fn check(&self, at: usize) -> Result<(), GaveUp> {
        if self.spent > self.advance + (at - self.origin) * self.rate / 16 {
            Err(GaveUp { at, spent: self.spent })
        } else {
            Ok(())
        }
    }
}

#[test]
fn a_budget_grows_with_the_text_and_keeps_no_refund_for_later() {
    let mut growing = Budget::growing(100, 8, 0);
    growing.charge(256 + 80);
    assert!(growing.check(100 + 159).is_err() && growing.check(100 + 160).is_ok());

    let mut fixed = Budget::fixed(10);
    fixed.refund(1000);
    fixed.charge(11);
    assert!(fixed.check(usize::MAX).is_err());
    fixed.refund(1);
    assert!(fixed.check(0).is_ok());
}
