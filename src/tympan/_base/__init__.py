"""What every other room uses: errors and their reports, source text, options and markup."""
