using CsCheck;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Tests.Host.Files;

public sealed class LockTableTests
{
    private const int Bytes = 12;
    private const int Owners = 3;

    /// <summary>
    /// The model knows each owner's lock on each byte. The table must hold the longest runs of those.
    /// </summary>
    [Fact]
    public void RangesAgreeWithAModelOfSingleBytes() =>
        Gen.Select(
            Gen.Int[0, Owners - 1],
            Gen.Enum<LockKind>(),
            Gen.Int[0, Bytes - 1],
            Gen.Int[0, Bytes - 1]).Array[1, 30].Sample(steps =>
        {
            var table = new LockTable();
            Owner[] owners = [.. Enumerable.Range(0, Owners).Select(_ => new Owner())];
            LockKind[][] model = [.. owners.Select(_ => Enumerable.Repeat(LockKind.Unlocked, Bytes).ToArray())];
            foreach ((int owner, LockKind kind, int one, int other) in steps)
            {
                (int first, int last) = (Math.Min(one, other), Math.Max(one, other));
                bool isBlocked = kind != LockKind.Unlocked && model.Where((_, index) => index != owner)
                    .SelectMany(held => held[first..(last + 1)])
                    .Any(held => held == LockKind.Exclusive || (held == LockKind.Shared && kind == LockKind.Exclusive));
                Assert.Equal(
                    !isBlocked, table.Set(new RangeLock(owners[owner], kind, first, last), mayWait: false).IsOk);
                if (!isBlocked)
                    model[owner].AsSpan(first..(last + 1)).Fill(kind);
                for (int position = 0; position < Bytes; position++)
                    CheckByte(table, owners, model, position);
            }

            Array.ForEach(owners, table.ReleaseAll);
            Assert.Null(table.FindBlocker(RangeLock.WholeFile(new Owner(), LockKind.Exclusive)));
        }, iter: 300, threads: 1);

    private static void CheckByte(LockTable table, Owner[] owners, LockKind[][] model, int position)
    {
        RangeLock? found = table.FindBlocker(new RangeLock(new Owner(), LockKind.Exclusive, position, position));
        Assert.Equal(model.Any(held => held[position] != LockKind.Unlocked), found is not null);
        if (found is not { } run)
            return;
        LockKind[] kinds = model[Array.IndexOf(owners, run.Owner)];
        for (long index = Math.Max(run.First - 1, 0); index <= Math.Min(run.Last + 1, Bytes - 1); index++)
            Assert.Equal(index >= run.First && index <= run.Last, kinds[index] == run.Kind);
    }

    private sealed class Owner : RefCounted
    {
        protected override void Destroy()
        {
        }
    }
}
