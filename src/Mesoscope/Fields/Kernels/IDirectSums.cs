using Mesoscope.Sampling;

namespace Mesoscope.Fields.Kernels;

/// <summary>A convolution whose cost goes by the packs that are wanted.</summary>
internal interface IDirectSums
{
    /// <summary>Convolves the packs at <paramref name="sites"/> into a batch.</summary>
    void Convolve(PackBuffer field, ReadOnlySpan<int> sites, PackBuffer batch);
}
