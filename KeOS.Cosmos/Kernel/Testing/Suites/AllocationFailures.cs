namespace KeOS.Cosmos.Testing;

/// <summary>
/// Fails an operation's first frame allocation, then its second, and so on until it has none left to fail.
/// </summary>
internal static class AllocationFailures
{
    /// <summary>Each run must succeed or give NoMemory. Returns how many gave NoMemory.</summary>
    public static int TryEach(Func<Result> operation)
    {
        ThreadBase current = ThreadBase.Current;
        try
        {
            for (int step = 1, failures = 0; ; step++)
            {
                current.FailAllocationIn = step;
                Result outcome = operation();
                if (current.FailAllocationIn > 0)
                {
                    Assert.Ok(outcome);
                    return failures;
                }

                Assert.True(outcome.Error is KernelError.None or KernelError.NoMemory, $"step {step} gave {outcome}");
                failures += outcome.IsOk ? 0 : 1;
            }
        }
        finally
        {
            current.FailAllocationIn = 0;
        }
    }
}
