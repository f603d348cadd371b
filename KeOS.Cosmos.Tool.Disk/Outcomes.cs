namespace KeOS.Cosmos.Tool.Disk;

/// <summary>Turns the kernel's results into exceptions that name their subject.</summary>
internal static class Outcomes
{
    public static void OrThrow(this Result outcome, object subject)
    {
        if (!outcome.IsOk)
            throw new DiskException($"{subject}: {outcome.Error.Describe()}.");
    }

    public static T OrThrow<T>(this Result<T> outcome, object subject)
    {
        new Result(outcome.Error).OrThrow(subject);
        return outcome.Value;
    }
}
