namespace Qtt.Devices.Jobs;

/// <summary>
/// Rounds a sum of trains whose ranks are in a ledger. A leftward sweep turns it into one right-orthogonal train, the
/// mirrored one; a rightward sweep truncates that. Either way a core is dense in (new, digit, old), where old is the
/// side from which the sweep came.
/// </summary>
internal readonly struct JobRounding<TTeam>(TTeam team, PairedSweeps plan)
    where TTeam : struct, ITeam
{
    // The fixed cost of passing a site, in multiplications.
    private const double WorkOfVisit = 1e4;

    private readonly int sites = (int)team.Read(Ledger.Sites);
    private readonly long area = (long)team.Read(Ledger.Area);
    private readonly long slot = (long)team.Read(Ledger.Slot);
    private readonly long one = (long)team.Read(Ledger.One);

    /// <summary>One loop serves both sweeps, so that a kernel holds the code of a split once.</summary>
    public SweepLosses Run(double limit)
    {
        int maxRank = (int)team.Read(Ledger.MaxRank);
        SweepLosses losses = new() { Fitted = true };
        Operand carry = new(one, 0, 0, 0, 0);
        int rank = 1;
        long next = At(Slots.Mirrored);
        for (int visit = 0; losses.Fitted & (visit < 2 * sites); visit++)
        {
            bool leftward = visit < sites;
            int site = leftward ? sites - 1 - visit : visit - sites;
            bool isEnd = (visit == sites - 1) | (visit == (2 * sites) - 1);
            int rows = Mode(site) * rank;
            int width = leftward ? Width(site) : Rank(Ledger.Mirrored, site + 1);
            double entries = (double)rows * width;
            double work = losses.Work + WorkOfVisit + (3 * entries * Math.Min(rows, width));
            bool fits = (entries <= slot) & (next + entries <= At(leftward ? Slots.Carry : Slots.Mirrored));
            fits &= PartialLength(leftward, site, rows) <= slot;
            losses = losses with { Work = work, Fitted = fits & (work <= limit) };
            if (!losses.Fitted)
            {
                break;
            }

            long unfolded = isEnd ? next : At(Slots.Unfolded);
            Operand target = new(unfolded, width, 1, rank * width, 0);
            if (leftward)
            {
                AbsorbTerms(carry, rank, site, target);
            }
            else
            {
                AbsorbMirrored(carry, rank, site, target);
            }

            team.Sync();
            int kept = width;
            if (!isEnd)
            {
                Cut cut = leftward ? new(plan.Early, Precision.LeftByQr) : new(plan.Absolute, plan.Relative, maxRank);
                Outcome outcome = team.Split(SplittingOf(rows, width, next, cut, plan.BySvd & !leftward));
                losses = With(losses, outcome, cut, leftward);
                kept = outcome.Rank;
            }

            Note(leftward ? Ledger.Mirrored : plan.Target, site, leftward ? kept : rank, next);
            next += (long)kept * rows;
            carry = new Operand(At(Slots.Carry), width, 1, 0, 0);
            rank = kept;
            if (isEnd & leftward)
            {
                // The entry is the second sweep's first carry. The state lies behind the factor.
                carry = new Operand(plan.Entry, plan.Multiplied >= 0 ? JobSteps.Mixed : width, 1, 0, 0);
                rank = plan.EntryRows > 0 ? plan.EntryRows : width;
                next = Core(Ledger.Factor, sites);
            }

            team.Sync();
        }

        Note(plan.Target, sites, 1, next);
        return losses;
    }

    private static SweepLosses With(SweepLosses losses, Outcome outcome, Cut cut, bool leftward)
    {
        double square = outcome.Discarded * outcome.Discarded;
        return losses with
        {
            EarlySquares = losses.EarlySquares + (leftward ? square : 0.0),
            Squares = losses.Squares + (leftward ? 0.0 : square),
            Norm = outcome.Norm,
            WasCapped = losses.WasCapped | cut.WasCapped(outcome),
            Fitted = outcome.Rank > 0,
        };
    }

    private Splitting SplittingOf(int rows, int width, long basis, Cut cut, bool bySvd)
    {
        long scratchLength = (Slots.All - Slots.Scratch) * slot;
        return new(
            At(Slots.Unfolded),
            rows,
            width,
            basis,
            At(Slots.Carry),
            cut,
            bySvd,
            At(Slots.Scratch),
            scratchLength
        );
    }

    /// <summary>target[(digit, row), left] = Σ carry[row, right]·core[right, digit, left], for each term.</summary>
    private void AbsorbTerms(Operand carry, int rows, int site, Operand target)
    {
        int mode = Mode(site);
        for (int term = plan.FirstTerm; term < plan.EndTerm; term++)
        {
            int left = Rank(term, site);
            int right = Rank(term, site + 1);
            Operand core = new(Core(term, site), mode * left, 1, left, 0);
            if (term == plan.Multiplied)
            {
                AbsorbProduct(carry, rows, site, core, left, right, target);
            }
            else
            {
                double alpha = (term == plan.FirstTerm) & (site == sites - 1) ? plan.Coefficient : 1.0;
                team.Multiply(new Product(carry, core, target, rows, right, left, mode, 1, alpha));
            }

            carry = carry with { Offset = carry.Offset + ((long)right * carry.ColumnStride) };
            target = target with { Offset = target.Offset + left };
        }
    }

    /// <summary>The last term, whose bond is the factor's index a and then its own, b.</summary>
    private void AbsorbProduct(Operand carry, int rows, int site, Operand core, int left, int right, Operand target)
    {
        int mode = Mode(site);
        int leftOfFactor = Rank(Ledger.Factor, site);
        int rightOfFactor = Rank(Ledger.Factor, site + 1);

        // partial[row, a, digit, b′] = Σ carry[row, (a, b)]·core[b, digit, b′]
        int span = mode * left;
        Operand columnsOfA = carry with { InnerStep = right * carry.ColumnStride };
        Operand partial = new(At(Slots.Partial), rightOfFactor * span, 1, span, 0);
        team.Multiply(
            new Product(columnsOfA, core with { InnerStep = 0 }, partial, rows, right, span, rightOfFactor, 1, 1)
        );
        team.Sync();

        // target[(digit, row), (a′, b′)] = Σ factor[a, digit, a′]·partial[row, a, digit, b′]
        Operand factor = new(Core(Ledger.Factor, site), 1, mode * leftOfFactor, 0, leftOfFactor);
        Operand from = new(partial.Offset, span, 1, partial.RowStride, left);
        Operand to = new(target.Offset, left, 1, target.RowStride, target.InnerStep);
        double unweighted = 1 / team.Read(Ledger.Weight(site));
        team.Multiply(new Product(factor, from, to, leftOfFactor, rightOfFactor, left, rows, mode, unweighted));
    }

    private void AbsorbMirrored(Operand carry, int rows, int site, Operand target)
    {
        int mode = Mode(site);
        int left = Rank(Ledger.Mirrored, site);
        int right = target.RowStride;
        Operand core = new(Core(Ledger.Mirrored, site), mode * right, 1, right, 0);
        Product product = new(carry, core, target, rows, left, right, mode, 1, 1);
        if (site == 0)
        {
            // The first core was never split, and lies as ((digit, right), left).
            product = product with { B = new Operand(core.Offset, 1, left, right * left, 1) };
        }

        if ((site == 0) & (plan.EntryRows == 0))
        {
            Operand eachRow = target with { OuterStep = right };
            product = new Product(new Operand(one, 0, 0, 0, 0), product.B, eachRow, 1, 1, right, mode, rows, 1);
        }

        team.Multiply(product);
    }

    private int Width(int site)
    {
        int width = 0;
        for (int term = plan.FirstTerm; term < plan.EndTerm; term++)
        {
            width += Rank(term, site) * (term == plan.Multiplied ? Rank(Ledger.Factor, site) : 1);
        }

        return width;
    }

    private double PartialLength(bool leftward, int site, int rows) =>
        leftward & (plan.Multiplied >= 0)
            ? (double)rows * Rank(Ledger.Factor, site + 1) * Rank(plan.Multiplied, site)
            : 0.0;

    private void Note(int train, int site, int leftRank, long core)
    {
        team.Note(Ledger.Rank(sites, train, site), leftRank);
        team.Note(Ledger.Core(sites, train, site), core);
    }

    private long At(int slots) => area + (slots * slot);

    private int Mode(int site) => (int)team.Read(Ledger.Mode(site));

    private int Rank(int train, int site) => (int)team.Read(Ledger.Rank(sites, train, site));

    private long Core(int train, int site) => (long)team.Read(Ledger.Core(sites, train, site));
}
