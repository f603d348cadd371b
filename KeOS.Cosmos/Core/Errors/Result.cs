namespace KeOS.Cosmos.Core;

/// <summary>Success, or an expected failure. Exceptions are kept for bugs.</summary>
/// <param name="Error">The failure, or <see cref="KernelError.None"/>.</param>
public readonly record struct Result(KernelError Error)
{
    /// <summary>Success.</summary>
    public static Result Ok => default;

    /// <summary>Whether the operation succeeded.</summary>
    public bool IsOk => Error == KernelError.None;

    /// <summary>Wraps a failure.</summary>
    public static implicit operator Result(KernelError error) => new(error);

    /// <summary>Wraps a value. Needed only for interfaces, which C# does not convert implicitly.</summary>
    public static Result<T> Of<T>(T value) => value;

    /// <summary>For <c>if (Step().Fails(out KernelError error)) return error;</c>.</summary>
    public bool Fails(out KernelError error) => (error = Error) != KernelError.None;

    /// <summary>States that the operation cannot have failed.</summary>
    /// <exception cref="KernelBugException">It did.</exception>
    public void Expect()
    {
        if (!IsOk)
            KernelBugException.ThrowUnexpected(Error);
    }

    /// <inheritdoc/>
    public override string ToString() => IsOk ? "Ok" : Error.ToString();
}
