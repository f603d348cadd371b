namespace KeOS.Cosmos.Core;

/// <summary>
/// Shared by all that a driver was given, so that none of it works once its device has been released.
/// </summary>
internal sealed class Revocation
{
    private volatile bool _hasHappened;

    public bool HasHappened => _hasHappened;

    public void Happen() => _hasHappened = true;

    public void AssertNotYet()
    {
        if (_hasHappened)
            KernelBugException.Throw("A device was used after its release.");
    }
}
