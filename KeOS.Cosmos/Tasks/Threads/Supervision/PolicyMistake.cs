namespace KeOS.Cosmos.Tasks;

/// <summary>What a policy did wrong. It is noted where nothing may be allocated, and put into words later.</summary>
/// <param name="Method">The policy's method that is to blame.</param>
/// <param name="Problem">What the method did, as the rest of a sentence.</param>
/// <param name="Evidence">The thread or the exception that ends the sentence, if one does.</param>
internal readonly record struct PolicyMistake(Delegate Method, string Problem, object? Evidence = null)
{
    public override string ToString() => $"{Machine.Runtime.Describe(Method)} {Problem} {Evidence}".TrimEnd();
}
